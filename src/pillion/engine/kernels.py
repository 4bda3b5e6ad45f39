"""Numba's decorator as Pillion uses it, and the heap that its kernels share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from pillion.model.arrays import Ints

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, keep the result on disk, and let other threads run meanwhile.

    Kernels allocate nothing: callers pass their work arrays in. That halves the compile time and
    spares the reference counting that would dominate small helpers.
    """
    options = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:  # no folder for the cache can be written
        return cast(Function, njit(**options)(function))


@kernel
def push(heap: Ints, key: int, item: int) -> None:
    """Add to a heap of (key, item) rows. Row 0 holds the size, row 1 the least key."""
    heap[0, 0] += 1
    at = heap[0, 0]
    while at > 1 and heap[at >> 1, 0] > key:
        heap[at, 0], heap[at, 1] = heap[at >> 1, 0], heap[at >> 1, 1]
        at >>= 1
    heap[at, 0], heap[at, 1] = key, item


@kernel
def pop(heap: Ints) -> tuple[int, int]:
    least = heap[1, 0], heap[1, 1]
    size = heap[0, 0]
    key, item = heap[size, 0], heap[size, 1]
    heap[0, 0] = size - 1
    at = 1
    while 2 * at < size:
        child = 2 * at
        if child + 1 < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= key:
            break
        heap[at, 0], heap[at, 1] = heap[child, 0], heap[child, 1]
        at = child
    heap[at, 0], heap[at, 1] = key, item
    return least
