"""A cache that does not keep its owner from being sent to another process."""

import functools
from collections.abc import Callable
from typing import Any, Self, TypeVar, cast

T = TypeVar("T")


class Memo(functools.partial[T]):
    """`method` with its last `most` answers kept. A copy of it starts empty.

    `lru_cache` on a bound method cannot be pickled. A `partial` can, and adds no Python call.
    """

    _made_from: tuple[Callable[..., T], int | None]

    def __new__(cls, method: Callable[..., T], most: int | None = None) -> Self:
        memo = super().__new__(cls, functools.lru_cache(most)(method))
        memo._made_from = method, most
        return memo

    def cache_info(self) -> Any:
        return cast(Any, self.func).cache_info()

    def cache_clear(self) -> None:
        cast(Any, self.func).cache_clear()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._made_from
