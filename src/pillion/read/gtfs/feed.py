"""The files of a feed, zipped or in a folder, read row by row."""

import csv
import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import IO

from pillion.model.errors import InputError
from pillion.read.source import check_size
from pillion.read.tables.reading import listing

STOP_TIMES, STOPS = "stop_times.txt", "stops.txt"
"""No feed can do without these. Any other file that is absent has no rows."""
_MEMBERS = (STOP_TIMES, STOPS, "trips.txt", "routes.txt", "agency.txt", "calendar.txt")
_DAMAGED = (OSError, csv.Error, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError)


class Feed:
    def __init__(self, path: str, members: dict[str, str]) -> None:
        self.path, self._members = path, members
        """For each file's plain name, its path on the disk or in the archive."""

    def __contains__(self, file: str) -> bool:
        return file in self._members

    def where(self, file: str, line: int = 0) -> str:
        name = os.path.join(self.path, file)
        return f"{name}, line {line}" if line else name

    def rows(
        self, file: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's line, and its cells in those columns. An absent optional one is blank."""
        if file not in self and file in (STOP_TIMES, STOPS):
            raise InputError(f"{self.path}: this GTFS feed has no {file}")
        if file not in self:
            return
        try:
            with self._open(file) as stream:
                # The format demands UTF-8. Where a feed has not, only its names suffer.
                text = io.TextIOWrapper(stream, "utf-8-sig", "replace", newline="")
                reader = csv.reader(text, skipinitialspace=True)
                header = [cell.strip().lower() for cell in next(filter(any, reader), [])]
                if header and (lacking := [name for name in required if name not in header]):
                    raise InputError(
                        f"{self.where(file)}: GTFS needs a column {lacking[0]!r}, with commas "
                        f"between columns, in UTF-8; this has {listing(header)}"
                    )
                width = len(header)
                wanted = [*required, *optional]
                pick = itemgetter(*(header.index(n) if n in header else -1 for n in wanted))
                for row in filter(any, reader):
                    row += [""] * max(1, width + 1 - len(row))  # the last serves absent columns
                    yield reader.line_num, tuple(map(str.strip, pick(row)))
        except _DAMAGED as error:
            raise InputError(f"{self.where(file)}: cannot be read: {error}") from None

    def _open(self, file: str) -> IO[bytes]:
        member = self._members[file]
        if os.path.isdir(self.path):
            check_size(self.where(file), os.path.getsize(member))
            return open(member, "rb")
        with zipfile.ZipFile(self.path) as archive:  # the member keeps the file open
            check_size(self.where(file), archive.getinfo(member).file_size)
            return archive.open(member)


def open_feed(path: str) -> Feed | None:
    """The feed that is that archive or folder, or has that file. None for anything else."""
    if os.path.basename(path) in _MEMBERS and os.path.isfile(path):
        beside = open_feed(os.path.dirname(path) or os.curdir)
        return beside if beside and STOPS in beside else None
    try:
        if os.path.isdir(path):
            paths = [os.path.join(path, name) for name in os.listdir(path)]
        elif os.path.isfile(path) and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                paths = archive.namelist()
        else:
            return None
    except (OSError, zipfile.BadZipFile):
        return None  # the reader of tables says what is wrong with it
    # Some publishers zip the folder, and not its files.
    folders = [os.path.dirname(each) for each in paths if os.path.basename(each) == STOP_TIMES]
    if len(folders) > 1:
        raise InputError(f"{path}: there are several GTFS feeds in it: {listing(folders)}")
    members = {os.path.basename(each): each for each in paths if os.path.dirname(each) in folders}
    return Feed(path, members) if folders else None
