"""The study files and small tables that ship with the toolkit."""

from pathlib import Path

from blastoff.core.atomic import write_files

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled(relative: str) -> Path:
    """Locate `models/...` or `data/...`, in a wheel or in a checkout."""
    in_wheel = _PACKAGE / "_bundled"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parent) / relative


def copy_examples(directory: Path, *, force: bool = False) -> list[Path]:
    """Copy `models/` and `data/` into `directory`, and return the new files."""
    root = bundled("")
    files = {
        directory / path.relative_to(root): path.read_bytes()
        for folder in ("models", "data")
        for path in sorted((root / folder).rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    write_files(files, force=force)
    return list(files)
