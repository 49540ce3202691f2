"""Work that an object keeps paused between its steps."""

import functools
import weakref
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

_Method = TypeVar("_Method", bound=Callable[..., Iterator[Any]])


def pausing(method: _Method) -> _Method:
    """Let a generator method refer only weakly to the object that keeps it.

    Otherwise the two form a cycle, and their arrays wait for a garbage collection that counts
    objects, not bytes.
    """

    @functools.wraps(method)
    def begin(self: object, *arguments: Any, **keywords: Any) -> Iterator[Any]:
        return method(weakref.proxy(self), *arguments, **keywords)

    return cast(_Method, begin)
