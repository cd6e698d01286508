"""What can go wrong for a user, and the exit code of each kind."""

import difflib
from collections.abc import Iterable


class BlastoffError(Exception):
    """A failure whose message is complete without a traceback."""

    exit_code = 1


class InputError(BlastoffError, ValueError):
    """Bad input. The message names the file, line or option, the value and the repair."""

    exit_code = 2


class InfeasibleError(BlastoffError):
    """The input is well formed, but nothing satisfies it. The message says what would."""

    exit_code = 3


class BlastoffWarning(UserWarning):
    """The answer stands, but the user should know something about it."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the known name nearest to `word`, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""
