"""How kernels are compiled: once, with a word to the user, and wherever a cache can be written."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from mmopt.graph.kernel_cache import KernelCache
from mmopt.limits import Limits
from mmopt.problem.numeric import ABSOLUTE_SLACK, RELATIVE_SLACK

Records = NDArray[Any]
Record = Any
NONE = -1

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Tuple = TypeVar("_Tuple", bound=tuple[Any, ...])

# Kernels allocate nothing, so reference counting (`_nrt`) can go. It would otherwise be paid for
# every array of a named tuple at every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INTERPRETED = bool(numba.config.DISABLE_JIT)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached in the package or the user's home."""
    if INTERPRETED:
        return _interpreted(function)
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # neither place can be written
        dispatcher._cache = KernelCache(function)
    return cast(_Function, dispatcher)


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call. It becomes part of them."""
    options = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return cast(_Function, numba.extending.register_jitable(**options)(function))


def section(function: _Function) -> _Function:
    """A long helper with one caller, pasted into it so as not to be compiled twice."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))


def _interpreted(function: _Function) -> _Function:
    """Give plain Python what compiled code has: fields as attributes, and silent overflow."""

    def with_attributes(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.names:
            return value.view(np.dtype((np.record, value.dtype)))
        if hasattr(value, "_fields"):
            return type(value)(*map(with_attributes, value))
        return value

    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(with_attributes, arguments))

    return cast(_Function, run)


def read_only(fields: _Tuple) -> _Tuple:
    """A named tuple with all arrays read-only: a writable one would be a new type to compile."""
    views = [each.view() if isinstance(each, np.ndarray) else each for each in fields]
    for view in views:
        if isinstance(view, np.ndarray):
            view.flags.writeable = False
    return type(fields)(*views)


@helper
def plus_slack(limit: float) -> float:
    """The largest figure that still counts as at most `limit`, as in `numeric.at_most`."""
    return limit + ABSOLUTE_SLACK + RELATIVE_SLACK * abs(limit)


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._announced = False
        self._depth = 0
        self._started = 0.0

    def on_start(self, compilation: Any) -> None:
        if not _is_ours(compilation):
            return
        if not self._announced:
            print("mmopt: compiling. This happens once, in up to 20 s.", file=sys.stderr)
            self._announced = True
        if self._depth == 0:
            self._started = time.perf_counter()
        self._depth += 1

    def on_end(self, compilation: Any) -> None:
        if _is_ours(compilation):
            self._depth -= 1
            if self._depth == 0:
                Limits.compiling_seconds += time.perf_counter() - self._started


def _is_ours(compilation: Any) -> bool:
    return bool(compilation.data["dispatcher"].py_func.__module__.startswith("mmopt."))


event.register("numba:compile", _Announcer())
