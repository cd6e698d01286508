import json
import threading

import numpy as np
import pytest

from blastoff.runtime.pool import WorkerPool
from blastoff.stochastic import UnboundedError


class MissingDataError(Exception):
    def __init__(self, site, year):
        super().__init__(f"no data for {site} in {year}")
        self.year, self.lock = year, threading.Lock()


def local_error():
    class LocalError(KeyError):
        pass

    return LocalError("key")


ERRORS = [
    UnboundedError("no limit"),
    np.linalg.LinAlgError("singular"),
    json.JSONDecodeError("bad", "{}", 1),
    FileNotFoundError(2, "missing", "a.csv"),
    MissingDataError("Perth", 1999),
    local_error(),
]


@pytest.mark.parametrize("error", ERRORS, ids=lambda error: type(error).__name__)
def test_an_error_keeps_its_type_and_words_on_workers(error):
    def task(_):
        raise error

    with WorkerPool(task, 2) as pool, pytest.raises(type(error)) as caught:
        pool.map([0, 1])
    assert caught.value is not error and type(caught.value) is type(error)
    assert str(caught.value) == str(error)
    assert getattr(caught.value, "year", None) == getattr(error, "year", None)
