"""Keeps compiled kernels on disk, in place of Numba's own cache.

That one trusts a damaged file, fails on a full disk, can mix up two processes' writes, and misses
a change to a function that a kernel calls. Here each kernel is one file, put in place whole, that
begins with a digest of both its content and all the code that went into it.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from pillion.model.files import atomic_write, cache_folder


def folders() -> list[str]:
    """In order of preference."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        return [os.path.join(chosen, "pillion")]
    beside = os.path.join(os.path.dirname(__file__), "__pycache__")
    return [beside, os.path.join(cache_folder(), "kernels")]


def is_writable() -> bool:
    return any(_store(folder, ".probe", b"") for folder in folders())


class KernelCache(NullCache):  # type: ignore[misc]
    """Whatever goes wrong here costs a compilation, and nothing else."""

    def __init__(self, function: Any, options: object) -> None:
        self._function, self._options = function, options

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in folders():
            path = os.path.join(folder, self._name(signature, context))
            with suppress(Exception), open(path, "rb") as file:
                digest, content = file.read(32), file.read()
                if digest == self._digest(content):
                    # Few kernels use Numba's runtime, which is slow to start.
                    if b"NRT_" in content:
                        rtsys.initialize(context)
                    return _restored(context, *pickle.loads(content))
        context.refresh()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if not compiled.library.has_dynamic_globals:
                content = serialize.dumps((_symbols(compiled), *compiled._reduce()))
                name = self._name(signature, compiled.target_context)
                any(_store(folder, name, self._digest(content) + content) for folder in folders())

    def _name(self, signature: Any, context: Any) -> str:
        kind = f"{signature} {context.codegen().magic_tuple()} {sys.version_info[:2]}"
        suffix = hashlib.sha256(kind.encode()).hexdigest()[:16]
        return f"{self._function.__module__}.{self._function.__name__}.{suffix}.kernel"

    def _digest(self, content: bytes) -> bytes:
        made_by = numba.__version__, np.__version__, self._options, _fingerprint(self._function)
        return hashlib.sha256(repr(made_by).encode() + content).digest()


def _symbols(compiled: Any) -> set[str]:
    module = compiled.library._get_module_for_linking()
    return {
        each.name
        for each in (*module.functions, *module.global_variables)
        if not each.is_declaration
    }


def _restored(context: Any, symbols: set[str], library: Any, *rest: Any) -> Any:
    """A saved kernel. Its bitcode is parsed only if a caller has to be compiled.

    Numba would parse it at once to list its symbols, which doubles the time and memory of loading.
    """
    name, kind, (machine_code, bitcode) = library
    context.codegen()._engine._defined_symbols |= symbols
    library = name, kind, (machine_code, llvm.parse_assembly("").as_bitcode())
    compiled = CompileResult._rebuild(context, library, *rest)
    compiled.library._get_module_for_linking = cache(lambda: llvm.parse_bitcode(bitcode))
    return compiled


def _store(folder: str, name: str, data: bytes) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
        with atomic_write(os.path.join(folder, name)) as file:
            file.write(data)
    except OSError:
        return False
    return True


def named_by(function: Any) -> Iterator[Any]:
    """The globals that a function names, directly or as attributes of its own package's modules."""
    for code in _with_inner(function.__code__):
        values = [function.__globals__.get(name) for name in code.co_names]
        yield from values
        for module in values:
            if isinstance(module, ModuleType) and module.__name__.startswith("pillion"):
                yield from (getattr(module, name, None) for name in code.co_names)


def is_plain_function(value: object) -> bool:
    """Whether this is a function of Pillion's that is not a kernel."""
    return isinstance(value, FunctionType) and value.__module__.startswith("pillion")


def _fingerprint(function: Any) -> list[bytes]:
    """A digest of the function, and of each that it leads to."""
    reached = [function]
    for each in reached:
        reached += (callee for callee in _ingredients(each)[1] if callee not in reached)
    return [_ingredients(each)[0] for each in reached]


@cache
def _ingredients(function: Any) -> tuple[bytes, list[Any]]:
    """A digest of the code and the constants and tuple classes that it names; and its callees."""
    # The arguments' tuple classes are not named in the code, but their layout is compiled in.
    parts: list[object] = [function.__defaults__, *map(_fields, function.__annotations__.values())]
    callees = []
    for code in _with_inner(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        parts += code.co_code, code.co_names, code.co_varnames, constants
    for value in named_by(function):
        if hasattr(value, "py_func") or is_plain_function(value):
            callees.append(callee := getattr(value, "py_func", value))
            parts += callee.__module__, callee.__qualname__
        elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
            parts.append(value)
        else:
            parts.append(value.tolist() if isinstance(value, np.ndarray) else _fields(value))
    return hashlib.sha256(repr(parts).encode()).digest(), callees


def _fields(kind: Any) -> object:
    """The names in a tuple class, and in those that it holds."""
    if not isinstance(kind, type) or not hasattr(kind, "_fields"):
        return None
    return kind._fields, [*map(_fields, getattr(kind, "__annotations__", {}).values())]


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)
