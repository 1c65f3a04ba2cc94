"""How much the reader accepts. Anything larger is refused before it is built."""

from pathlib import Path

from dsge_ss.errors import DataError

MAX_FILE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 2_000_000
MAX_NESTING = 30

_ADVICE = "Save only the series you need."


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise DataError(f"the file cannot be opened ({error.strerror}).") from error
    check_size(len(content))
    return content


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(f"it is over the limit of {MAX_FILE_BYTES // 10**6} MB. {_ADVICE}")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise DataError(
            f"it unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. {_ADVICE}"
        )


def check_cells(count: float) -> None:
    if count > MAX_CELLS:
        raise DataError(f"the data are over the limit of {MAX_CELLS:,} cells. {_ADVICE}")


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise DataError(f"the nesting is over the limit of {MAX_NESTING} levels.")
