"""A run in a folder, which docs/stores.md describes.

Draws are appended to a chain's file and flushed. Then its checkpoint, which says how many of them
count, is replaced in one step. Whenever the process dies, the checkpoint describes a whole chain.
"""

from __future__ import annotations

import io
import json
import os
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from dsge_ss._messages import listing
from dsge_ss._version import __version__
from dsge_ss.bayes.chain import State
from dsge_ss.bayes.run import Run
from dsge_ss.bayes.stored_model import StoredModel
from dsge_ss.errors import ArgumentError, DSGEError, StoreError

FORMAT, VERSION = "dsge_ss run", 1

_MANIFEST, _MODEL, _DATA, _LOCK = "manifest.json", "model.mod", "data.csv", "lock"
_PARTIAL = ".partial"
_ARRAYS = ("mode", "laplace", "limits", "centre", "root")
_FLOAT = np.dtype("<f8")
_BLOCK_BYTES = 1 << 20
# What reading a damaged file can raise.
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, AttributeError, zipfile.BadZipFile)


def _to_json(value: Any) -> Any:
    """JSON has no infinity or NaN, so arrays hold them as text."""
    if isinstance(value, np.ndarray):
        return [_to_json(entry) for entry in value]
    return str(value) if isinstance(value, float) and not np.isfinite(value) else value


def _checksum(manifest: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(manifest, sort_keys=True).encode())


class Store:
    """A folder. After `read` or `create` it has a `run`, a `model` and the chains' `states`."""

    run: Run
    model: StoredModel
    states: list[State | None]

    def __init__(self, folder: Any) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise ArgumentError(f"A store is the path of a folder, not {folder!r}.")
        self.folder = Path(folder).expanduser().absolute()

    @property
    def exists(self) -> bool:
        return os.path.isfile(self.folder / _MANIFEST)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreError(
                f"Cannot write to {self.folder}: {error.strerror or error}. The draws stored so "
                "far are safe; put this right, and the same call resumes."
            ) from error

    @contextmanager
    def _reading(self, name: str) -> Iterator[Path]:
        try:
            yield self.folder / name
        except StoreError:
            raise
        except (*_DAMAGE, DSGEError, RecursionError, NotImplementedError, zlib.error) as error:
            raise StoreError(f"{self.folder / name} is missing or damaged: {error}") from error

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other writers out. The system lifts the lock when this process ends."""
        with self._writing():
            if self.folder.is_file():
                raise StoreError(f"{self.folder} is a file; a store is a folder.")
            self.folder.mkdir(parents=True, exist_ok=True)
            self._refuse_foreign_files()
            handle = open(self.folder / _LOCK, "ab")  # noqa: SIM115
        with handle:
            try:
                _lock(handle.fileno())
            except (BlockingIOError, PermissionError):
                raise StoreError(f"Another run is writing to {self.folder}.") from None
            except OSError:
                pass  # Some network file systems have no locks.
            yield

    def _refuse_foreign_files(self) -> None:
        """The manifest is begun first and named last, which marks a half-made store as ours."""
        if self.exists:
            self._manifest()
            return
        names = {path.name for path in self.folder.iterdir() if not path.name.startswith(".")}
        if _MANIFEST + _PARTIAL in names:
            names -= {_MANIFEST + _PARTIAL, _MODEL, _DATA}
        if foreign := sorted(names - {_LOCK}):
            raise StoreError(
                f"{self.folder} is not a stored run, and is not empty: it has {listing(foreign)}. "
                "Choose a new folder."
            )

    def _write(self, name: str, content: bytes) -> None:
        with open(self.folder / name, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def _publish(self, name: str) -> None:
        os.replace(self.folder / (name + _PARTIAL), self.folder / name)
        with suppress(OSError):  # Windows cannot open a folder.
            descriptor = os.open(self.folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def _write_manifest(self) -> None:
        manifest = {"format": FORMAT, "version": VERSION, "written_by": __version__}
        manifest |= {name: _to_json(value) for name, value in asdict(self.run).items()}
        manifest["model"] = self.model.description
        manifest["checksum"] = _checksum(manifest)
        lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in manifest.items()]
        self._write(_MANIFEST + _PARTIAL, ("{\n" + ",\n".join(lines) + "\n}\n").encode())

    def create(self, run: Run, model: StoredModel) -> None:
        self.run, self.model, self.states = run, model, [None] * run.settings["chains"]
        with self._writing():
            self._write_manifest()
            self._write(_MODEL, model.text.encode())
            self._write(_DATA, model.table.encode())
            self._publish(_MANIFEST)

    def lengthen(self, draws: int) -> None:
        self.run.settings["draws"] = draws
        with self._writing():
            self._write_manifest()
            self._publish(_MANIFEST)

    def _manifest(self) -> dict[str, Any]:
        with self._reading(_MANIFEST) as path:
            manifest = json.loads(path.read_text(encoding="utf-8-sig"))
            if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
                raise StoreError(f"{path} is not the manifest of a dsge_ss run.")
            if manifest["version"] > VERSION:
                raise StoreError(
                    f"{self.folder} has format {manifest['version']}, from a newer dsge_ss than "
                    f"this one, which reads formats up to {VERSION}. Upgrade dsge_ss."
                )
            if manifest.pop("checksum") != _checksum(manifest):
                raise ValueError("its contents do not match their checksum.")
        return manifest

    def read(self) -> None:
        if not self.exists:
            raise StoreError(f"{self.folder} is not a stored run: it has no {_MANIFEST}.")
        manifest = self._manifest()
        with self._reading(_MANIFEST):
            entries = {field.name: manifest[field.name] for field in fields(Run)}
            entries |= {name: np.array(entries[name], dtype=float) for name in _ARRAYS}
            self.run = Run(**entries)
        texts = []
        for name, key in ((_MODEL, "text_checksum"), (_DATA, "data_checksum")):
            with self._reading(name) as path:
                texts.append(path.read_text(encoding="utf-8-sig"))
                if zlib.crc32(texts[-1].encode()) != manifest["model"][key]:
                    raise ValueError("it has changed since the run began.")
        self.model = StoredModel(manifest["model"], *texts)
        self.states = [self._checkpoint(chain) for chain in range(self.run.settings["chains"])]

    def _checkpoint(self, chain: int) -> State | None:
        if not (self.folder / f"chain-{chain}.npz").exists():
            return None
        with (
            self._reading(f"chain-{chain}.npz") as path,
            np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as arrays,
        ):
            state = {name: a.item() if a.ndim == 0 else a for name, a in arrays.items()}
            if state["chain"] != chain or state["seed"].tolist() != self.run.seed:
                raise ValueError("it belongs to another chain or run.")
            return state

    def kept(self, chain: int) -> int:
        state = self.states[chain]
        return 0 if state is None else state["kept"]

    def commit(self, chain: int, state: State, rows: np.ndarray) -> None:
        former = self.states[chain]
        content = rows.astype(_FLOAT, copy=False).tobytes()
        checksum = zlib.crc32(content, 0 if former is None else former["checksum"])
        state = state | {"checksum": checksum, "chain": chain, "seed": np.array(self.run.seed)}
        checkpoint = io.BytesIO()
        np.savez(checkpoint, **state)
        with self._writing():
            if content:
                with open(self.folder / f"chain-{chain}.f64", "ab") as file:
                    # Rows past the checkpoint are left from a write that was cut short.
                    size = self.kept(chain) * self.run.columns * _FLOAT.itemsize
                    if file.tell() > size:
                        file.truncate(size)
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            self._write(f"chain-{chain}.npz{_PARTIAL}", checkpoint.getvalue())
            self._publish(f"chain-{chain}.npz")
        self.states[chain] = state

    def verified(self, chain: int, draws: int, every: int = 1) -> np.ndarray:
        """Check a chain's file, a block at a time; return each `every`-th of its first `draws`."""
        state, columns = self.states[chain], self.run.columns
        picked = np.empty((-(-draws // every), columns))
        if state is None or state["kept"] == 0:
            return picked
        block, checksum = max(_BLOCK_BYTES // (columns * _FLOAT.itemsize), 1), 0
        with self._reading(f"chain-{chain}.f64") as path, open(path, "rb") as file:
            for first in range(0, state["kept"], block):
                count = min(block, state["kept"] - first)
                content = file.read(count * columns * _FLOAT.itemsize)
                if len(content) < count * columns * _FLOAT.itemsize:
                    raise ValueError(f"it holds fewer than its {state['kept']} draws.")
                checksum = zlib.crc32(content, checksum)
                rows = np.frombuffer(content, _FLOAT).reshape(count, columns)
                rows = rows[-first % every : max(draws - first, 0) : every]
                picked[-(-first // every) :][: len(rows)] = rows
            if checksum != state["checksum"]:
                raise ValueError("its draws do not match their checksum.")
        return picked

    def mapped(self, chain: int, draws: int) -> np.ndarray:
        """A chain's first `draws`, which take no memory until they are read."""
        with self._reading(f"chain-{chain}.f64") as path:
            return np.memmap(path, _FLOAT, "r", shape=(draws, self.run.columns))


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
