"""Fonts for the letters that matplotlib's own lacks, such as those of Chinese names."""

from functools import cache
from typing import Any

_USUAL = "DejaVu Sans"


def add_fallbacks(artist: Any) -> str:
    """Let each text fall back on installed fonts. Returns the letters that no font has."""
    from matplotlib.font_manager import findfont
    from matplotlib.text import Text

    texts = [text for text in artist.findobj(Text) if not text.get_text().isascii()]
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    families, missing = _families_for(frozenset(letters - _letters_in(findfont(_USUAL), letters)))
    for text in texts:
        text.set_fontfamily([_USUAL, *families, "sans-serif"])  # the last is for a browser
    return missing


@cache
def _families_for(letters: frozenset[str]) -> tuple[list[str], str]:
    from matplotlib.font_manager import findSystemFonts, fontManager, get_font

    if not letters:
        return [], ""
    # matplotlib's own list is cached on disk, and so lacks any font installed since.
    known = {font.fname for font in fontManager.ttflist}
    paths = [path for path in sorted({*known, *findSystemFonts()}) if "LastResort" not in path]
    found = {path: _letters_in(path, letters) for path in paths}
    families, missing = [], set(letters)
    for path in sorted(paths, key=lambda path: -len(found[path])):
        if found[path] & missing:
            if path not in known:
                fontManager.addfont(path)
            families.append(get_font(path).family_name)
            missing -= found[path]
    return families, "".join(sorted(missing))


def _letters_in(path: str, letters: frozenset[str] | set[str]) -> set[str]:
    from matplotlib.font_manager import get_font

    try:
        font = get_font(path)
    except (OSError, RuntimeError):  # damaged, or made of bitmaps
        return set()
    return {letter for letter in letters if font.scalable and font.get_char_index(ord(letter))}
