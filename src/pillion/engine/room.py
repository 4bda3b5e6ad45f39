"""Some native libraries end the process, or hang, when memory runs out; so look before loading."""

import mmap


def need_room(megabytes: int) -> None:
    """Raise MemoryError unless so much more address space can be had."""
    try:
        mmap.mmap(-1, megabytes << 20).close()
    except OSError:
        raise MemoryError from None
