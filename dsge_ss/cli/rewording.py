"""The library's messages, reworded for someone who types flags."""

from __future__ import annotations

import re
import shlex

from dsge_ss.cli.flags import READER_OPTIONS

# Arguments of the library that its messages name, and the flags that stand for them.
FLAGS = {
    name: f"--{name.replace('_', '-')}"
    for name in (
        *READER_OPTIONS,
        *("initialization", "download", "starts", "maxiter", "method", "thin", "max_depth"),
        *("draws", "chains", "warmup", "variables", "series", "lags"),
    )
} | {
    "columns": "--observables",
    "defines": "--define",
    "loglikelihood_burn": "--presample",
    "n_jobs": "--jobs",
}
_ARGUMENT = re.compile(
    rf"(?<![\w(-])({'|'.join(FLAGS)})=('[^']*'|\[[^\]]*\]|\w+(?:[/-]\w+)*)?",
)
_PHRASES = {
    r"method='(\w+)' or '(\w+)'": r"method=\1 or \2",
    r" or other start_params": " or other start values in the file",
    r"\bRaise target_accept\b": "Raise --target-accept",
    r"use spec\.with_observables\(\[\.\.\.\]\)": "use --observables",
    r"Give them one with spec\.with_priors.*": "Give them one in estimated_params, or use --fix.",
    r"Select a sample with \.loc\['(.*?)':\]": r"Select a sample with --first \1",
    r"runs from start=(\S+) to end=": r"runs from \1 to ",
    r"^start (?=must be a quarter)": "--first ",
    r"^end (?=must be a quarter)": "--last ",
    r" model\.solve\(start_params\) says why": " dsge-ss check says why",
}


def in_flags(message: str) -> str:
    """Reword a message of the library, so that it names flags in place of Python arguments."""

    def flag(match: re.Match[str]) -> str:
        name, value = match[1], match[2] or ""
        if value in ("", "[...]") or name == "download":
            return FLAGS[name]
        if value in ("True", "False"):
            value = "none" if name == "date_column" else value.lower()
        elif value.startswith("["):
            value = ",".join(part.strip(" '\"") for part in value[1:-1].split(", "))
        value = value.strip("'")
        is_mark = value in (".", ",")
        return (
            FLAGS[name]
            + "= "[not value.startswith("-")]
            + (f"'{value}'" if is_mark else shlex.quote(value))
        )

    for phrase, replacement in _PHRASES.items():
        message = re.sub(phrase, replacement, message)
    return _ARGUMENT.sub(flag, message)
