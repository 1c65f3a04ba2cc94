"""Compressed files, unpacked within the size limits."""

import copy
import gzip
import io
import zipfile
import zlib
from pathlib import Path

from dsge_ss.data import limits
from dsge_ss.errors import DataError


def unpacked(content: bytes, path: Path) -> tuple[bytes, Path]:
    """Open a gzip file or a zip archive of one table. A workbook is only measured."""
    try:
        if content.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(content)) as packed:
                content = packed.read(limits.MAX_FILE_BYTES + 1)
            limits.check_size(len(content))
            path = path.with_suffix("") if path.suffix.lower() == ".gz" else path
        if content.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _measure(archive)
                if "[Content_Types].xml" not in archive.namelist():
                    return _only_table(archive, path)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise DataError(f"it is damaged and cannot be unpacked ({error}).") from error
    return content, path


def _only_table(archive: zipfile.ZipFile, path: Path) -> tuple[bytes, Path]:
    tables = [
        item
        for item in archive.infolist()
        if item.filename.lower().endswith((".csv", ".tsv")) and "__MACOSX" not in item.filename
    ]
    if len(tables) != 1:
        raise DataError(
            "it is neither an Excel workbook nor an archive of one CSV file. Unpack it, or save "
            "it as .xlsx or CSV."
        )
    limits.check_size(tables[0].file_size)
    with archive.open(tables[0]) as table:
        content = table.read(limits.MAX_FILE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        raise DataError("it is an archive inside an archive. Unpack it.")
    return content, path.with_suffix(".csv")


def _measure(archive: zipfile.ZipFile) -> None:
    """Count what the archive really unpacks to, a piece at a time: its directory may lie."""
    limits.check_unpacked(sum(item.file_size for item in archive.infolist()))
    total = 0
    for item in map(copy.copy, archive.infolist()):
        if item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DataError("it is compressed by an unusual method. Unpack it first.")
        item.file_size = 2 * limits.MAX_UNPACKED_BYTES
        with archive.open(item) as member:
            while piece := member.read(1 << 20):
                total += len(piece)
                limits.check_unpacked(total)
