"""The words of a MATLAB data file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<space>[ \t\xa0]+|[%\#].*|\.\.\..*\n?)
    |(?P<number>(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?)
    |(?P<name>[A-Za-z]\w*(?:\.[A-Za-z]\w*)*)
    |(?P<symbol>\.[*/^']|[<>=~]=|[-+*/^'<>=&|~:,;()\[\]{}\n])""",
    re.VERBOSE | re.ASCII,
)
_STRING = re.compile(r"""'((?:[^'\n]|'')*)'|"([^"\n]*)\"""")


class Token(NamedTuple):
    kind: str  # "number", "name", "string", "eof", or the symbol itself
    text: str
    line: int
    spaced: bool  # inside brackets, [1 -2] has two elements and [1 - 2] one


def tokens(source: str) -> Iterator[Token]:
    text = _without_block_comments(source)
    position, line, spaced, previous = 0, 1, False, "\n"
    while position < len(text):
        transposes = not spaced and previous in ("name", "number", ")", "]", "}", "'", ".'")
        if not transposes and (match := _STRING.match(text, position)):
            kind, word = "string", (match[1] or match[2] or "").replace("''", "'")
        elif match := _TOKEN.match(text, position):
            word = match[0]
            kind = word if match.lastgroup == "symbol" else str(match.lastgroup)
        else:
            kind, word = "unknown", text[position]
        if kind != "space":
            yield Token(kind, word, line, spaced)
            previous = kind
        spaced = kind == "space"
        line += word.endswith("\n")
        position = match.end() if match else position + 1
    while True:
        yield Token("eof", "", line, spaced)


def _without_block_comments(source: str) -> str:
    lines, depth = source.split("\n"), 0
    for number, line in enumerate(lines):
        depth += line.strip() in ("%{", "#{")
        if depth:
            lines[number] = "%"
            depth -= line.strip() in ("%}", "#}")
    return "\n".join(lines)
