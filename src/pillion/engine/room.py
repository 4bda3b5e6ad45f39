"""Some native libraries end the process, or hang, when memory runs out; so look before loading."""

import mmap
import sys

_MEGABYTES = {"numpy": 130, "scipy.linalg": 130, "highspy": 40}


def need_room(megabytes: int) -> None:
    """Raise MemoryError unless so much more address space can be had."""
    try:
        mmap.mmap(-1, megabytes << 20).close()
    except OSError:
        raise MemoryError from None


class _Guard:
    """An import hook that finds nothing. OpenBLAS, short of room, retries for ever."""

    def find_spec(self, name: str, *_: object) -> None:
        if name in _MEGABYTES:
            need_room(_MEGABYTES[name])


def guard_imports() -> None:
    if not any(isinstance(finder, _Guard) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Guard())
