"""An extract's file, read block by block."""

import logging
import os
import shutil
import subprocess
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO, TypeVar

import numpy as np

from pillion.engine.room import loading_native
from pillion.engine.supervise import start_python
from pillion.model.arrays import Ints
from pillion.model.errors import InputError, is_lack_of_memory
from pillion.read.osm import convert
from pillion.read.osm.elements import NODE, RELATION, WAY, Nodes, OsmWays, PbfBlock, Relations
from pillion.read.osm.protobuf import fields, parts

MAX_EXTRACT_BYTES = 2**34
"""A large country. More would not fit in memory."""
MAX_BLOCK_BYTES = 2**26
"""Twice what the format allows. A damaged block cannot unpack to more."""
QUIET_SECONDS = 0.7
"""Shorter work shows no progress bar."""
_FEATURES = {b"OsmSchema-V0.6", b"DenseNodes", b"HistoricalInformation", b"LocationsOnWays"}
_RAW, _ZLIB, _LZ4 = 1, 3, 6
"""A blob's field for each compression."""
_UNSUPPORTED = {4: "lzma", 5: "bzip2", _LZ4: "lz4 in only some of its blocks", 7: "zstd"}
SMALL_BYTES = 2**20
"""Starting a process takes longer than converting a file of this size."""
Elements = TypeVar("Elements", Nodes, OsmWays, Relations)


class ProgressBar:
    """Logs how much of a long job is done, for whoever cares to draw it."""

    def __init__(self, title: str) -> None:
        self._title, self._next, self._is_shown = title, time.monotonic() + QUIET_SECONDS, False

    def __call__(self, share: float) -> None:
        if self._is_shown if share == 1 else time.monotonic() >= self._next:
            self._next, self._is_shown = time.monotonic() + 0.1, share < 1
            logging.getLogger("pillion").info("%s", self._title, extra={"share": share})


class _History(Exception):
    pass


class Extract:
    """Relations are read first, then ways, then nodes, since each says which of the next matter."""

    def __init__(self, stream: BinaryIO, bar: ProgressBar, is_copy: bool) -> None:
        self._stream, self.bar, self._is_copy = stream, bar, is_copy
        self._is_history, self._last = False, dict[type, tuple[Ints, Ints]]()
        self._offsets: dict[int | None, list[int]] = {NODE: [], WAY: [], RELATION: [], None: []}

    def relations(self) -> Iterator[Relations]:
        """This also finds out where the ways and nodes are."""
        size, offset = self._stream.seek(0, os.SEEK_END), 0
        while offset < size:
            block = self._block(offset)
            for kind in block.kinds:
                self._offsets[kind].append(offset)
            offset = self._stream.tell()
            self.bar(0.1 * offset / size)
            yield from map(self._current, block.relations())

    def ways(self) -> Iterator[OsmWays]:
        for block in self._blocks(WAY, 0.1, 0.35):
            yield from map(self._current, block.ways())

    def nodes(self) -> Iterator[Nodes]:
        for block in self._blocks(NODE, 0.45, 0.7):
            yield from map(self._current, block.nodes())

    def _current(self, batch: Elements) -> Elements:
        """Refuses a history, in which the versions of an element follow each other."""
        before = self._last.get(type(batch), (batch.ids[:0], batch.ids[:0]))
        ids, versions = np.append(before[0], batch.ids), np.append(before[1], batch.versions)
        self._last[type(batch)] = ids[-1:], versions[-1:]
        if ((np.diff(ids) == 0) & (self._is_history | (np.diff(versions) != 0))).any():
            raise _History
        return batch

    def _blocks(self, kind: int, start: float, stop: float) -> Iterator[PbfBlock]:
        for done, offset in enumerate(offsets := self._offsets[kind]):
            self.bar(start + (stop - start) * done / len(offsets))
            yield self._block(offset)

    def _block(self, offset: int) -> PbfBlock:
        self._stream.seek(offset)
        kind, blob = _blob(self._stream)
        if _RAW in blob:
            data = bytes(blob[_RAW])
        elif names := [name for field, name in _UNSUPPORTED.items() if field in blob]:
            raise ValueError(f"it is compressed with {names[0]}, which is not supported; use zlib")
        else:
            unpacker = zlib.decompressobj()
            data = unpacker.decompress(blob[_ZLIB], MAX_BLOCK_BYTES)
            if not unpacker.eof:
                raise ValueError("a block is cut short or too large")
        if kind == b"OSMHeader":
            for field, feature in fields(memoryview(data)):
                if field == 4 and bytes(feature) not in _FEATURES:
                    raise ValueError("it needs a feature of the format that is not known")
                if field == 4 and bytes(feature) == b"HistoricalInformation":
                    self._is_history = not self._is_copy
        return PbfBlock(data if kind == b"OSMData" else b"")


def positions_in(wanted: Ints, ids: Ints) -> tuple[Ints, Ints]:
    """Which of `ids` are among the sorted `wanted`, and where."""
    at = np.minimum(np.searchsorted(wanted, ids), len(wanted) - 1)
    found = np.flatnonzero(wanted[at] == ids) if len(wanted) else at[:0]
    return found, at[found]


@contextmanager
def open_extract(path: str, title: str) -> Iterator[Extract]:
    """Whatever is wrong with the file, while it is open, becomes an InputError."""
    bar = ProgressBar(title)
    try:
        with ExitStack() as stack:
            if os.path.getsize(path) > MAX_EXTRACT_BYTES:
                limit = f"{MAX_EXTRACT_BYTES >> 30} GiB"
                raise InputError(f"{path}: the file is larger than the limit of {limit}")
            stream: BinaryIO = stack.enter_context(open(path, "rb"))
            if form := _other_form(stream):
                stream = stack.enter_context(_converted(path, form))
            yield Extract(stream, bar, bool(form))
    except _History:
        raise InputError(
            f"{path}: this is a history file, with several versions of the map; take a current "
            "extract, or make one from it with osmium time-filter"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, OverflowError, zlib.error) as error:
        if is_lack_of_memory(error):
            raise
        cause = error if isinstance(error, RuntimeError | ValueError) else "a block is damaged"
        raise InputError(f"{path}: this is not a readable OpenStreetMap file ({cause})") from None
    finally:
        bar(1)


def _blob(stream: BinaryIO) -> tuple[bytes, dict[int, memoryview]]:
    def read(size: object) -> memoryview:
        if not isinstance(size, int) or not 0 <= size <= MAX_BLOCK_BYTES:
            raise ValueError("a block is damaged")
        if len(data := stream.read(size)) < size:
            raise ValueError("it is cut short")
        return memoryview(data)

    header = read(int.from_bytes(read(4)))
    return bytes(parts(header)[1]), parts(read(dict(fields(header)).get(3)))


def _other_form(stream: BinaryIO) -> str:
    """Osmium's name for the format, unless it is the usual PBF."""
    start = stream.read(64)
    stream.seek(0)
    if b"OSMHeader" in start:
        header = _blob(stream)[1]
        first = _blob(stream)[1] if stream.tell() < os.fstat(stream.fileno()).st_size else {}
        return "pbf" if _LZ4 in header | first else ""
    return {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2"}.get(start[:2], "osm")


@contextmanager
def _converted(path: str, form: str) -> Iterator[BinaryIO]:
    """A temporary copy as plain PBF.

    Osmium ends its process if it cannot write, and on Windows opens only names in the system's code
    page. So it works between the pipes of another process, unless neither can go wrong.
    """
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            # An absolute path, since osmium would fetch one that looks like an address.
            source, copy = os.path.abspath(path), os.path.join(folder, "copy")
            size = os.path.getsize(source)
            is_safe = form == "osm" and size <= SMALL_BYTES and (source + copy).isascii()
            if is_safe or not _convert_apart(source, form, copy):
                with open(copy, "wb") as trial:
                    for _ in range(0, size if form == "osm" else 4 * size, 2**16):
                        trial.write(bytes(2**16))
                with loading_native():
                    convert.convert(source, form, copy)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be converted in the temporary folder: {error.strerror}; make "
                "room there, set TMPDIR to another, or give a plain .osm.pbf file"
            ) from None
        yield stack.enter_context(open(copy, "rb"))


def _convert_apart(source: str, form: str, copy: str) -> bool:
    """False if no other process can do it."""
    with open(source, "rb") as given, open(copy, "wb") as made:
        if not (child := start_python(convert.__name__, form, stdin=given, stderr=subprocess.PIPE)):
            return False
        with child:
            try:
                assert child.stdout and child.stderr
                shutil.copyfileobj(child.stdout, made)
                complaint = child.stderr.read()
                child.wait()
            finally:
                child.kill()
    if child.returncode == convert.UNREADABLE:
        raise ValueError(complaint.decode(errors="replace"))
    return child.returncode == 0
