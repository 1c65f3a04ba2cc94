"""One HTTP request with a time limit, and the cache of its answers."""

import datetime as dt
import hashlib
import json
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from dsge_ss.data import limits
from dsge_ss.errors import ArgumentError, DataError, DSGEWarning

CACHE_VERSION = 1


def download(
    service: str,
    url: str,
    read: Callable[[str], pd.DataFrame],
    cache: str | os.PathLike[str] | bool,
    refresh: bool,
    timeout: float,
) -> pd.DataFrame:
    """Return what `read` makes of the answer. Only an answer that it accepts is kept."""
    if not url.startswith(("http://", "https://")):
        raise ArgumentError("base_url must start with http:// or https://.")
    if not (isinstance(timeout, int | float) and 0 < timeout <= 86_400):
        raise ArgumentError(f"timeout must be seconds, above 0 and up to a day; got {timeout!r}.")
    file = _cache_file(url, cache)
    kept = _kept(file, url) if file else None
    if kept and not refresh:
        body, retrieved = kept
    else:
        fallback = f" The copy of {kept[1]} is still there for refresh=False." if kept else ""
        body = _request(service, url, timeout, fallback)
        retrieved = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
    try:
        frame = read(body)
    except DataError as error:
        raise DataError(f"{service}'s answer to {url} cannot be used: {error}") from error
    if file and (refresh or not kept):
        _keep(file, {"version": CACHE_VERSION, "url": url, "retrieved": retrieved, "body": body})
    frame.attrs["retrieved"] = retrieved
    return frame


def _cache_file(url: str, cache: str | os.PathLike[str] | bool) -> Path | None:
    if cache is False:
        return None
    if cache is True:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "dsge_ss")
    if not isinstance(cache, str | os.PathLike):
        raise ArgumentError(f"cache must be a folder, True or False; got {cache!r}.")
    return Path(os.path.expanduser(cache), hashlib.sha256(url.encode()).hexdigest()[:32] + ".json")


def _kept(file: Path, url: str) -> tuple[str, str] | None:
    """Return the body and its time. A damaged entry, or another version's, counts as none."""
    try:
        entry = json.loads(file.read_bytes())
        if (entry["version"], entry["url"]) == (CACHE_VERSION, url):
            return str(entry["body"]), str(entry["retrieved"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return None


def _keep(file: Path, entry: dict[str, object]) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        # Renaming a finished file means that no reader ever sees half of one.
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            draft = Path(scratch, file.name)
            draft.write_text(json.dumps(entry))
            draft.replace(file)
    except OSError as error:
        warnings.warn(
            f"The download could not be kept in {file.parent} ({error.strerror}). "
            "Choose another folder with cache=.",
            DSGEWarning,
            stacklevel=4,
        )


def _request(service: str, url: str, timeout: float, fallback: str) -> str:
    import http.client
    import urllib.error
    import urllib.request

    deadline = time.monotonic() + timeout
    content = bytearray()
    try:
        request = urllib.request.Request(url, headers={"User-Agent": "dsge_ss"})
        with urllib.request.urlopen(request, timeout=timeout) as response:
            while piece := response.read1(65_536):
                content += piece
                limits.check_size(len(content))
                if time.monotonic() > deadline:  # the socket's own limit restarts at each piece
                    raise TimeoutError
            if response.length:
                raise http.client.HTTPException("the answer broke off")
    except DataError as error:
        raise DataError(f"{service}'s answer to {url} cannot be used: {error}") from error
    except urllib.error.HTTPError as error:
        error.close()
        advice = {400: "Check the codes.", 404: "Check the codes.", 413: "Ask for fewer series."}
        raise DataError(
            f"{service} refused {url} (HTTP {error.code}, {error.reason}). "
            f"{advice.get(error.code, 'Try again later.')}{fallback}"
        ) from error
    except (OSError, ValueError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        fault = (
            f"did not answer within {timeout:g} seconds; timeout= allows more"
            if isinstance(reason, TimeoutError)
            else f"cannot be reached ({reason}); you may be offline"
        )
        raise DataError(
            f"{service} {fault}. You can also save {url} elsewhere and open the file with "
            f"read_data.{fallback}"
        ) from error
    return content.decode("utf-8", "replace")
