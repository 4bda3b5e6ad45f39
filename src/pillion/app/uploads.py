"""The files that the page has sent. A request knows them by key only, and never names a path."""

import re
import secrets
from collections.abc import AsyncIterable
from pathlib import Path
from typing import NamedTuple

from pillion.model.errors import InputError
from pillion.model.printable import printable
from pillion.read.job.job_workbook import is_job_workbook

MAX_BYTES = 2**30
"""For all of them together."""
MAX_FILES = 50
"""A job has at most eight; the others stay for Undo."""


class TooLarge(InputError):
    pass


class Upload(NamedTuple):
    key: str
    name: str
    """As the user knows it."""
    path: Path
    is_job: bool = False
    """Whether it is a job workbook."""

    def as_table(self, kind: str, sheet: str = "") -> dict[str, str]:
        """As the page holds it."""
        return {"file": self.key, "name": self.name, "kind": kind, "sheet": sheet}


class Uploads:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files: dict[str, Upload] = {}
        self._sizes: dict[str, int] = {}

    def __getitem__(self, key: object) -> Upload:
        if not isinstance(key, str) or key not in self._files:
            raise InputError("that file is no longer here; add it again")
        return self._files[key]

    async def add(self, name: str, chunks: AsyncIterable[bytes], announced: int = 0) -> Upload:
        name = printable(re.split(r"[/\\]", name)[-1][-150:]) or "file"
        if len(self._files) >= MAX_FILES:
            raise TooLarge(f"{name}: the page holds at most {MAX_FILES} files; remove some")
        self._check_room(name, announced)
        # Readers take hints from a file's extension and from the words in its name.
        words, ending = re.findall(r"(?s)(.*?)((?:\.osm)?\.[a-z0-9]{1,8}|)\Z", name.lower())[0]
        key = f"{secrets.randbelow(10**18):018}"
        path = self.folder / f"{key}-{re.sub('[^a-z0-9]+', '-', words)[:40]}{ending}"
        self._files[key], self._sizes[key] = Upload(key, name, path), 0
        try:
            with path.open("xb") as file:
                async for chunk in chunks:
                    self._check_room(name, len(chunk))
                    self._sizes[key] += file.write(chunk)
        except BaseException as error:
            self.remove(key)
            if isinstance(error, OSError):
                raise InputError(f"{name}: cannot be stored: {error.strerror}") from None
            raise
        self._files[key] = Upload(key, name, path, is_job_workbook(path))
        return self._files[key]

    def remove(self, key: str) -> None:
        self[key].path.unlink(missing_ok=True)
        del self._files[key], self._sizes[key]

    def concerned(self, message: str) -> Upload | None:
        """The first file that a message names."""
        named = [file for file in list(self._files.values()) if file.key in message]
        return min(named, key=lambda file: message.index(file.key), default=None)

    def with_names(self, message: str) -> str:
        """The message with the user's names for the files, and for their edited copies."""
        message = re.sub(re.escape(str(self.folder)) + r"[/\\](edited[/\\]\w+[/\\])?", "", message)
        for file in list(self._files.values()):
            message = message.replace(file.path.name, file.name)
        return message

    def _check_room(self, name: str, more: int) -> None:
        if sum(self._sizes.values()) + more > MAX_BYTES:
            raise TooLarge(
                f"{name}: the page takes {MAX_BYTES >> 20:,} MiB of files in all; "
                "the command takes more"
            )
