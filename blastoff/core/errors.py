"""What can go wrong for a user, and the exit code of each kind."""

import difflib
import re
import unicodedata
from collections.abc import Iterable


def printable(text: str) -> str:
    """Spell out control characters, with which a name in a file could drive the terminal."""
    return "".join(
        ascii(letter)[1:-1]
        if letter != "\n" and unicodedata.category(letter) in ("Cc", "Cf", "Cs")
        else letter
        for letter in text
    )


class BlastoffError(Exception):
    """A failure whose message is complete without a traceback."""

    exit_code = 1

    def __str__(self) -> str:
        return printable(super().__str__())


class InputError(BlastoffError, ValueError):
    """Bad input. The message names the file, line or option, the value and the repair."""

    exit_code = 2


class InfeasibleError(BlastoffError):
    """The input is well formed, but nothing satisfies it. The message says what would."""

    exit_code = 3


class NoResultError(BlastoffError):
    """A signal stopped the work before there was anything to report."""

    exit_code = 3


class BlastoffWarning(UserWarning):
    """The answer stands, but the user should know something about it."""

    def __str__(self) -> str:
        return printable(super().__str__())


def suggest(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the known name nearest to `word`, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    word = word.casefold()
    akin = [name for name in by_folded if _abbreviates(word, name) or _abbreviates(name, word)]
    near = (
        difflib.get_close_matches(word, by_folded, n=1, cutoff=0.8)
        or difflib.get_close_matches(word, akin, n=1, cutoff=0.0)
        or difflib.get_close_matches(word, by_folded, n=1, cutoff=0.6)
    )
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""


def _abbreviates(short: str, long: str) -> bool:
    """As "lat-deg" does "latitude"."""
    stem = re.split(r"[-_ ]", short)[0]
    return len(stem) >= 3 and long.startswith(stem)
