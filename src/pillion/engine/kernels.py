"""Numba's decorator as Pillion uses it, and the heap that its kernels share."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from pillion.engine.room import loading_native, need_room
from pillion.model.arrays import Ints
from pillion.model.stopwatch import STOPWATCH

need_room(320)  # LLVM
with loading_native():
    from numba import njit, typeof, types

from numba.core import cgutils, event  # noqa: E402
from numba.extending import intrinsic, register_jitable  # noqa: E402

from pillion.engine.cache import KernelCache, folders, is_plain_function, is_writable, named_by  # noqa: E402

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_KERNELS, _INLINED = set[Any](), set[Any]()


def kernel(function: Function) -> Function:
    """Compile on first call, keep the result on disk, and let other threads run meanwhile.

    Kernels allocate nothing: callers pass their work arrays in. That halves the compile time and
    spares the reference counting that would dominate small helpers. A kernel may call Pillion's
    plain functions, which are compiled into it.
    """
    _KERNELS.add(dispatcher := njit(**_OPTIONS)(function))
    dispatcher._cache = KernelCache(function, _OPTIONS)  # noqa: SLF001
    # Else a kernel is compiled again for each constant that another one passes to it.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: resolve([*map(_general, args)], named)
    return cast(Function, dispatcher)


def _inline_into(function: Any) -> None:
    """Lets Numba compile the plain functions that this one calls, and those that they call."""
    for value in named_by(function):
        if is_plain_function(value) and value not in _INLINED:
            _INLINED.add(value)
            register_jitable(_nrt=False, error_model="numpy", forceinline=True)(value)
            _inline_into(value)


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def scratch(typing: Any, count: Any, layout: Any) -> Any:
    """In a kernel: `count` records on its own stack, not cleared. Both arguments are constants."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    kind = types.Array(layout.dtype, 1, "C")

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        array = context.make_array(kind)(context, builder)
        record = context.get_data_type(kind.dtype)
        data = cgutils.alloca_once(builder, record, size=count.literal_value)
        data.align = 8
        shape, size = (
            context.get_constant(types.intp, n) for n in (count.literal_value, kind.dtype.size)
        )
        context.populate_array(
            array, data=data, shape=[shape], strides=[size], itemsize=size, meminfo=None
        )
        return array._getvalue()  # noqa: SLF001

    return kind(count, layout), generate


def address_of(function: Any, *arguments: Any) -> int:
    """Where a kernel's code for such arguments lies in this process, for `call`."""
    function.compile(signature := tuple(map(typeof, arguments)))
    compiled = function.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic  # type: ignore[untyped-decorator]
def call(typing: Any, address: Any, arguments: Any) -> Any:
    """In a kernel: calls the one at an address, which gives an int64, with a tuple of arguments.

    Called by name, a large kernel would be compiled again into every one that leads to it. The
    arguments must have exactly the types that `address_of` was given.
    """

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, [*arguments]
        pointer = convention.get_function_type(types.int64, kinds).as_pointer()
        function = builder.inttoptr(values[0], pointer)
        given = cgutils.unpack_tuple(builder, values[1])
        status, result = convention.call_function(builder, function, types.int64, kinds, given)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.int64(address, arguments), generate


def _general(kind: Any) -> Any:
    if type(kind) in (types.Tuple, types.UniTuple):
        return types.BaseTuple.from_types([*map(_general, kind)])
    return types.unliteral(kind)


class _Compiling(event.Listener):  # type: ignore[misc]
    """Stops the stopwatch while one of Pillion's kernels compiles, and says so the first time."""

    has_spoken = False

    def on_start(self, started: Any) -> None:
        if not self._is_own(started):
            return
        STOPWATCH.pause()
        _inline_into(started.data["dispatcher"].py_func)
        if not self.has_spoken:
            self.has_spoken = True
            how_often = "this is done once"
            if not is_writable():
                how_often = f"{folders()[-1]} cannot be written, so set NUMBA_CACHE_DIR to keep it"
            logging.getLogger("pillion").warning(
                "compiling the search, outside the time limit; %s", how_often
            )

    def on_end(self, ended: Any) -> None:
        if self._is_own(ended):
            STOPWATCH.resume()

    def _is_own(self, compiling: Any) -> bool:
        return compiling.data["dispatcher"] in _KERNELS


event.register("numba:compile", _Compiling())


def new_heap(room: int) -> Ints:
    """An empty binary heap with room for so many items."""
    return np.zeros((room + 2, 2), np.int64)


def heap_size(heap: Ints) -> int:
    return int(heap[0, 0])


def least_key(heap: Ints) -> int:
    return int(heap[1, 0])


def clear_heap(heap: Ints) -> None:
    heap[0, 0] = 0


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


@kernel
def draw(state: Ints, size: int) -> int:
    """A random number below `size`, up to 2**31. `state[0]` is a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return int((state[0] >> 32 & 0xFFFFFFFF) * size >> 32)
