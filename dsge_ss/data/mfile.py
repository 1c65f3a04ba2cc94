"""The variables that a simple MATLAB data file assigns. The file is parsed, never run."""

import re
from collections.abc import Callable

import numpy as np

from dsge_ss.data import limits
from dsge_ss.data import mfile_arrays as arrays
from dsge_ss.data.matfile import colon
from dsge_ss.data.mfile_tokens import Token, tokens
from dsge_ss.data.workspace import Value
from dsge_ss.errors import DataError

MAX_TOKENS = 500_000
MAX_COMPUTED = 10 * limits.MAX_CELLS
MAX_LOADS = 10

Loader = Callable[[str], dict[str, Value]]

# Loosest first. The colon of a range sits between comparisons and sums.
_LEVELS = [
    ("|",),
    ("&",),
    ("<", "<=", ">", ">=", "==", "~="),
    (":",),
    ("+", "-"),
    ("*", "/", ".*", "./"),
]
_ENDS = (";", ",", "\n", "eof")
_HARMLESS = re.compile(r"clc|close( all)?|format( \w+)*")


def read_variables(text: str, load: Loader) -> tuple[dict[str, Value], set[str]]:
    """Return the variables, and the names of those that served to compute others."""
    parser = _Parser(text, load)
    try:
        with np.errstate(all="ignore"):
            parser.statements()
    except DataError as error:
        raise DataError(
            f"line {parser.line}: {error} (A .m file is parsed, not run. If it needs more than "
            "assignments and simple arithmetic, run it yourself and save the series as .mat.)"
        ) from error
    return parser.variables, parser.helpers


class _Parser:
    """Recursive descent that works out each value as it goes."""

    def __init__(self, text: str, load: Loader) -> None:
        self.variables: dict[str, Value] = {}
        self.helpers: set[str] = set()
        self.line = 1
        self._load = load
        self._stream = tokens(text)
        self._next, self._after = next(self._stream), next(self._stream)
        self._in_brackets = [False]
        self._end: list[int] = []
        self._taken = self._computed = self._loads = 0

    def statements(self) -> None:
        while self._next.kind != "eof":
            if self._accept(*_ENDS):
                continue
            name = self._expect("name").text
            if self._accept("="):
                self.variables[name] = self._expression()
                self.helpers.discard(name)
            else:
                self._command(name)
            self._expect(*_ENDS)

    def _take(self) -> Token:
        token, self._next, self._after = self._next, self._after, next(self._stream)
        self.line = token.line
        self._taken += 1
        if self._taken > MAX_TOKENS:
            raise DataError(f"the file is over the limit of {MAX_TOKENS:,} words.")
        return token

    def _accept(self, *kinds: str) -> Token | None:
        return self._take() if self._next.kind in kinds else None

    def _expect(self, *kinds: str) -> Token:
        token = self._take()
        if token.kind not in kinds:
            found = {"eof": "the end of the file", "\n": "the end of the line"}
            raise DataError(f"{found.get(token.kind, repr(token.text[:40]))} is not expected here.")
        return token

    def _spend(self, value: Value) -> Value:
        self._computed += np.size(value)
        if self._computed > MAX_COMPUTED:
            raise DataError(f"the file computes over the limit of {MAX_COMPUTED:,} numbers.")
        return value

    def _command(self, name: str) -> None:
        words = ""
        while self._next.kind not in _ENDS:
            token = self._take()
            words += " " * token.spaced + token.text
        words = words.strip("() ")
        if name == "load":
            self._loads += 1
            if self._loads > MAX_LOADS:
                raise DataError(f"the file is over the limit of {MAX_LOADS} loads.")
            self.variables |= {key: self._spend(x) for key, x in self._load(words).items()}
        elif name == "clear" and re.fullmatch(r"[\w ]*", words):
            for key in list(self.variables) if words in ("", "all") else words.split():
                self.variables.pop(key, None)
        elif not _HARMLESS.fullmatch(f"{name} {words}".strip()):
            raise DataError(f"the statement that starts with '{name}' is not a plain assignment.")

    def _operator(self, symbols: tuple[str, ...]) -> Token | None:
        sign = self._next.kind in ("+", "-") and self._next.spaced and not self._after.spaced
        return None if sign and self._in_brackets[-1] else self._accept(*symbols)

    def _expression(self, level: int = 0) -> Value:
        if level == len(_LEVELS):
            return self._signed(self._power)
        value = self._expression(level + 1)
        while operator := self._operator(_LEVELS[level]):
            right = self._expression(level + 1)
            if operator.kind != ":":
                value = arrays.operate(operator.kind, value, right)
            elif self._accept(":"):
                value = colon(*map(arrays.scalar, (value, right, self._expression(level + 1))))
            else:
                value = colon(arrays.scalar(value), 1.0, arrays.scalar(right))
            self._spend(value)
        return value

    def _signed(self, operand: Callable[[], Value]) -> Value:
        signs = []
        while sign := self._accept("+", "-", "~"):
            signs.append(sign.kind)
        value = operand()
        for kind in reversed(signs):
            array = arrays.numeric(value).astype(float)
            value = self._spend(array == 0 if kind == "~" else -array if kind == "-" else array)
        return value

    def _power(self) -> Value:
        value = self._operand()
        while operator := self._accept("^", ".^", "'", ".'"):
            if operator.kind.endswith("^"):
                exponent = self._signed(self._operand)
                value = self._spend(arrays.operate(operator.kind, value, exponent))
            elif isinstance(value, np.ndarray):
                value = value.T
        return value

    def _operand(self) -> Value:
        token = self._expect("number", "string", "name", "(", "[", "{")
        if token.kind == "number":
            return np.array([[float(token.text.lower().replace("d", "e"))]])
        if token.kind == "string":
            return [token.text.strip()]
        self._in_brackets.append(token.kind in "[{")
        limits.check_nesting(len(self._in_brackets))
        if token.kind == "name":
            value = self._named(token.text)
        elif token.kind == "(":
            value = self._expression()
            self._expect(")")
        else:
            value = self._matrix("]" if token.kind == "[" else "}")
        self._in_brackets.pop()
        return self._spend(value)

    def _named(self, name: str) -> Value:
        if name == "end" and self._end:
            return np.array([[float(self._end[-1])]])
        applied = not (self._next.spaced and self._in_brackets[-2]) and self._accept("(")
        if name not in self.variables:
            if applied and name not in arrays.KNOWN:
                return arrays.call(name, [])  # refuses it by name, before its arguments
            return arrays.call(name, self._arguments() if applied else [])
        self.helpers.add(name)
        value = self.variables[name]
        return self._subscripted(arrays.numeric(value)) if applied else value

    def _arguments(self) -> list[Value]:
        values = [self._expression()]
        while self._expect(",", ")").kind == ",":
            values.append(self._expression())
        return values

    def _subscripted(self, array: np.ndarray) -> np.ndarray:
        subscripts: list[Value | None] = []
        while not subscripts or self._expect(",", ")").kind == ",":
            if len(subscripts) == 2:
                raise DataError("a matrix takes two subscripts at most.")
            # In a row vector, a first subscript's `end` is its length; x(end, 1) then fails.
            first = array.size if 1 in array.shape else array.shape[0]
            self._end.append(array.shape[1] if subscripts else first)
            subscripts.append(None if self._accept(":") else self._expression())
            self._end.pop()
        return arrays.pick(array, subscripts)

    def _matrix(self, closing: str) -> Value:
        texts: list[str] = []
        rows: list[np.ndarray] = []
        row: list[np.ndarray] = []
        while True:
            if token := self._accept(";", "\n", closing):
                if (joined := arrays.join(row, axis=1)).size:
                    rows.append(joined)
                    arrays.check_fit(rows[0], joined, axis=0)
                row = []
                if token.kind == closing:
                    break
            elif isinstance(value := self._expression(), list):
                texts += value
                self._separator(closing)
            else:
                row.append(value)
                self._separator(closing)
        if texts and rows:
            raise DataError("text and numbers are mixed in one array.")
        return texts or arrays.join(rows, axis=0)

    def _separator(self, closing: str) -> None:
        if not (self._accept(",") or self._next.spaced or self._next.kind in (";", "\n", closing)):
            self._expect()
