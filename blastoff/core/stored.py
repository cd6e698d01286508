"""The versioned JSON documents that we write: results, constellations and checkpoints."""

import json
import math
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import Any

from blastoff.core.errors import InputError
from blastoff.core.text import read_text

VERSIONS = {
    "blastoff-result": 1,
    "blastoff-constellation": 1,
    "blastoff-checkpoint": 1,
    "blastoff-orbits": 1,
}


def iso_utc(moment: datetime) -> str:
    """ISO 8601 in UTC with a Z, and a fraction only when there is one."""
    if moment.tzinfo is not None:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return moment.isoformat() + "Z"


def plain(value: Any) -> Any:
    """Reduce arrays, times and paths to JSON's types. NaN and infinity become null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime):
        return iso_utc(value) if value == value else None  # pandas' NaT
    if isinstance(value, PurePath):
        return str(value)
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def stamp(kind: str, content: Mapping[str, Any]) -> dict[str, Any]:
    """Head `content` with the name and current version of its format."""
    return {"format": kind, "format_version": VERSIONS[kind], **content}


def to_json(document: Mapping[str, Any]) -> str:
    return json.dumps(plain(document), indent=1, allow_nan=False) + "\n"


def check_stamp(document: Any, kind: str, path: Path | str) -> dict[str, Any]:
    """Return `document` if it is of this kind and of a version that this release reads."""
    found = document.get("format") if isinstance(document, dict) else None
    if found != kind:
        actual = f"a {found} file" if isinstance(found, str) else "some other JSON"
        raise InputError(f"{path} is {actual}, where a {kind} file is needed.")
    version = document.get("format_version")
    if str(version).removesuffix(".0") not in map(str, range(1, VERSIONS[kind] + 1)):
        raise InputError(
            f"{path} has format_version {version!r}, and this release reads up to "
            f"{VERSIONS[kind]}. Upgrade BLASTOFF."
        )
    return document


def read_stored(path: Path | str, kind: str) -> dict[str, Any]:
    text = read_text(path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a whole {kind} JSON file: {error}.") from error
    return check_stamp(document, kind, path)
