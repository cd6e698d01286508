"""An exception that keeps its type on the way from a worker or a rank to its caller."""

import contextlib
import pickle
import traceback
from collections.abc import Iterator
from typing import Any, NamedTuple


class PortableError(NamedTuple):
    """Pickle alone fails on a class made in a function, or with a constructor of its own."""

    whole: bytes | None
    ancestry: list[tuple[int, str, str]]  # each class's id, module and name, the nearest first
    args: tuple[Any, ...]
    attributes: dict[str, Any]
    note: str

    @classmethod
    def of(cls, error: BaseException, place: str) -> "PortableError":
        whole = None
        if _survives(error) and str(pickle.loads(pickle.dumps(error))) == str(error):  # noqa: S301
            whole = pickle.dumps(error)
        return cls(
            whole,
            [(id(kind), kind.__module__, kind.__qualname__) for kind in type(error).__mro__],
            error.args if _survives(error.args) else (str(error),),
            {key: value for key, value in vars(error).items() if _survives(value)},
            f"{place}:\n{''.join(traceback.format_exception(error))}",
        )

    def rebuilt(self) -> Exception:
        error = None
        if self.whole:
            with contextlib.suppress(Exception):  # its class may exist only where it was raised
                error = pickle.loads(self.whole)  # noqa: S301 (our own process wrote it)
        if error is None:
            kind = self._nearest_class()
            error = kind.__new__(kind)
            error.args = self.args
            vars(error).update(self.attributes)
        error.add_note(self.note)
        return error

    def _nearest_class(self) -> type[Exception]:
        known = list(_subclasses(Exception))
        for number, module, name in self.ancestry:
            alike = [k for k in known if (k.__module__, k.__qualname__) == (module, name)]
            if alike:  # a forked worker's classes have the ids of ours
                return next((kind for kind in alike if id(kind) == number), alike[-1])
        return Exception


def _survives(value: Any) -> bool:
    try:
        return type(pickle.loads(pickle.dumps(value))) is type(value)  # noqa: S301
    except Exception:
        return False


def _subclasses(kind: type[Exception]) -> Iterator[type[Exception]]:
    yield kind
    for child in kind.__subclasses__():
        yield from _subclasses(child)
