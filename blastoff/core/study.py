"""The frozen, validated description of a run. One class gives flags, TOML keys and keywords."""

import inspect
import tomllib
import warnings
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from numbers import Number
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from blastoff.core.annotations import (
    keyword_parameters,
    leaf_types,
    takes_lists,
    takes_objects,
    takes_one_number,
)
from blastoff.core.box import Box, as_box
from blastoff.core.datasets import content_digest
from blastoff.core.errors import BlastoffWarning, InputError, suggest
from blastoff.core.memory_file import MemoryFile
from blastoff.core.objects import as_file, as_files, described, is_path, is_row
from blastoff.core.stored import plain
from blastoff.core.text import read_text

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

STUDY_FORMAT_VERSION = 1
OUTPUT_KEYS = ("out", "force", "json")  # read from a study file by the command line only
_SYNONYMS = ({"orbit", "constellation"}, {"sun_elevation", "min_sun_elevation"})
# `vlcga track` has its own keys for the spacecraft, and takes the other commands' too.
_SPACECRAFT_KEYS = {"mass_kg": "dry_mass_kg", "drag_area_m2": "area_m2", "solar_flux": "f107"}
_RUN_KEYS = {"workers", "checkpoint", "resume"}  # these never change the numbers


def parse_utc(value: Any) -> datetime:
    """Read an ISO 8601 time. One with no zone is UTC."""
    try:
        moment = datetime.fromisoformat(
            value.isoformat() if isinstance(value, date) else value.strip().removesuffix(" UTC")
        )
        return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)
    except (ValueError, AttributeError, OverflowError):
        raise ValueError("should be an ISO 8601 time such as 2026-07-01T12:00:00Z") from None


def _utc_or_now(value: Any) -> datetime:
    is_now = isinstance(value, str) and value.strip().lower() == "now"
    return datetime.now(UTC).replace(microsecond=0) if is_now else parse_utc(value)


Utc = Annotated[datetime, BeforeValidator(_utc_or_now)]


def _is_area(value: Any) -> bool:
    """Whether a region is other than text or numbers, which are a box."""
    items = value if isinstance(value, list | tuple) else [value]
    return not all(isinstance(item, str | Number | None) for item in items)


def flag(key: str) -> str:
    return key.replace("_", "-")


def synonyms(key: str) -> list[str]:
    if key in _SPACECRAFT_KEYS:
        return [_SPACECRAFT_KEYS[key]]
    return [other for group in _SYNONYMS if key in group for other in sorted(group - {key})]


def read_study_file(path: Path | str) -> dict[str, Any]:
    """The keys of a TOML study, spelt as Python names."""
    text = read_text(path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a TOML study file: {error}.") from error
    options = {key.replace("-", "_"): value for key, value in table.items()}
    if len(options) < len(table):
        raise InputError(f"{path} sets a key twice, once with '-' and once with '_'. Keep one.")
    version = options.pop("format_version", 1)
    if version not in range(1, STUDY_FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format-version {version!r}, and this release reads up to "
            f"{STUDY_FORMAT_VERSION}. Upgrade BLASTOFF."
        )
    return options


class _StudyType(ModelMetaclass):
    """Shows `help` a study's keywords, in place of the signature that pydantic assigns."""

    @property
    def __signature__(cls: Any) -> inspect.Signature:
        return inspect.Signature(keyword_parameters(declared_fields(cls)))

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        pass


class Study(BaseModel, metaclass=_StudyType):
    """Base of every study. A validator raises ValueError with a sentence for the user."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    seed: int = Field(default=0, ge=0, description="Fixes every random choice.")
    workers: int | None = Field(
        default=None, ge=1, le=1024, description="Local workers. Default: every usable core."
    )

    def __init__(self, **options: Any) -> None:
        options = self._own_keys(options)
        try:
            super().__init__(**{key: self._tidy(key, value) for key, value in options.items()})
        except ValidationError as error:
            raise InputError(_explain(error)) from None

    def _derive(self, **defaults: Any) -> None:
        """From a validator, fill in defaults that depend on other keys. A study made from this
        one with other keywords derives them afresh."""
        self.__dict__.update(defaults)

    def _changed(self, keys: Iterable[str]) -> str | None:
        """The flag of the first of these keys that is not at its default."""
        return next(iter(changed_flags(self, keys)), None)

    @classmethod
    def of(cls, study: "Study | Path | str | None" = None, /, **overrides: Any) -> Self:
        """Build from a study, the path of a TOML study or nothing; keywords override it."""
        overrides = cls._own_keys(overrides)
        if study is None:
            return cls(**overrides)
        if isinstance(study, Study):
            if isinstance(study, cls) and not overrides:
                return study
            return cls(**{key: getattr(study, key) for key in study.model_fields_set} | overrides)
        if not is_path(study):
            raise InputError(
                f"the first argument is a study or the path of a TOML study, and not "
                f"{described(study)}.{_keys_for_objects(cls)}"
            )
        options = {k: v for k, v in read_study_file(study).items() if k not in OUTPUT_KEYS}
        try:
            options = cls._own_keys(options)
            beside = {k: cls._tidy(k, v, Path(study).parent) for k, v in options.items()}
            return cls(**beside | overrides)
        except InputError as error:
            raise InputError(f"{study}: {error}") from None

    @classmethod
    def of_file(cls, key: str, source: Any, /, **overrides: Any) -> Self:
        """As `of`, except that an object, or a file not ending in .toml, is the value of `key`."""
        is_toml = is_path(source) and Path(source).suffix.lower() == ".toml"
        if is_toml or isinstance(source, Study | None):
            return cls.of(source, **overrides)
        return cls(**{key: source} | cls._own_keys(overrides))

    @classmethod
    def _own_keys(cls, options: Mapping[str, Any]) -> dict[str, Any]:
        """Accept another command's word for one of this study's keys."""
        own = {other: key for key in cls.model_fields for other in synonyms(key)}
        for other in options.keys() & own.keys():
            if own[other] in options:
                raise InputError(f"{flag(other)} is another name for {flag(own[other])}. Give one.")
        return {own.get(key, key): value for key, value in options.items()}

    @classmethod
    def _tidy(cls, key: str, value: Any, folder: Path = Path()) -> Any:
        """Accept one value or "1,2,3" for a list, and an object for a file. Find relative paths
        in `folder`."""
        if key not in cls.model_fields:
            near = suggest(flag(key), map(flag, cls.model_fields))
            raise InputError(f"unknown key {key!r}.{near or ' --help lists the keys.'}")
        annotation = cls.model_fields[key].annotation
        kinds = leaf_types(annotation)

        def tidy(item: Any) -> list[Any]:
            if isinstance(item, bool) and bool not in kinds:
                raise InputError(f"{flag(key)} = {str(item).lower()}: should not be true or false.")
            if hasattr(item, "to_dict"):  # a DataFrame or a result, where no file is taken
                raise InputError(f"{key} does not take {described(item)}.{_keys_for_objects(cls)}")
            if isinstance(item, MemoryFile):
                return [item]
            if is_path(item) and Path in kinds and item not in kinds:
                return [folder / Path(item).expanduser()]
            if isinstance(item, str) and takes_lists(annotation):
                return [part.strip() for part in item.split(",")]
            return [str(item) if type(item) is int and kinds - {tuple} == {str} else item]

        if Path in kinds and is_row(value):
            value = [value.to_dict()]
        if not (Path in kinds and hasattr(value, "__geo_interface__")):  # a list has no crs
            value = value.tolist() if hasattr(value, "tolist") else value
        try:
            if Box in kinds and not _is_area(value) and (box := as_box(value)):
                return box
        except ValueError as error:
            raise InputError(f"{flag(key)} = {plain(value)!r}: {error}.") from None
        if Path in kinds and value is not None:
            value = as_files(value, key) if tuple in kinds else as_file(value, key)
        if tuple not in kinds or value is None:
            return tidy(value)[0]
        items = value if isinstance(value, list | tuple | range) else [value]
        parts = tuple(part for item in items for part in tidy(item))
        return parts[0] if len(parts) == 1 and takes_one_number(annotation) else parts


class ResumableStudy(Study):
    """A study whose work is checkpointed."""

    checkpoint: Path | None = Field(
        default=None, description="Checkpoint file. Default: checkpoint.json under --out."
    )
    resume: bool = Field(default=False, description="Go on from the checkpoint, if there is one.")


def declared_fields(kind: type[Study]) -> dict[str, FieldInfo]:
    """A study's own fields first, then those of each class that it builds on."""
    keys = [key for base in kind.__mro__ for key in inspect.get_annotations(base)]
    return {key: kind.model_fields[key] for key in keys if key in kind.model_fields}


def _keys_for_objects(kind: type[Study]) -> str:
    keys = ", ".join(key for key, field in kind.model_fields.items() if takes_objects(key, field))
    return f" These keywords take objects: {keys}." * bool(keys)


def own_keys(kind: type[Study]) -> list[str]:
    """The keys of `kind`, less those that every study has."""
    return [key for key in kind.model_fields if key not in Study.model_fields]


def changed_flags(study: Study, keys: Iterable[str]) -> list[str]:
    """Those that are not at their defaults. Whether one was typed must not matter."""
    fields = type(study).model_fields
    return [flag(key) for key in keys if getattr(study, key) != fields[key].default]


def warn_unused(study: Study, keys: Iterable[str], when: str) -> None:
    """Say which of these keys were set in vain. Refusing them would break scripts that run."""
    if flags := changed_flags(study, keys):
        subject = " and ".join(f"--{name}" for name in flags) + (" have" if flags[1:] else " has")
        warnings.warn(f"{subject} no effect {when}.", BlastoffWarning, stacklevel=2)


def inputs(study: Study) -> dict[str, Any]:
    """What a result records of its study. An object is recorded whole, since no file holds it."""

    def recorded(value: Any) -> Any:
        if isinstance(value, tuple):
            return [recorded(item) for item in value]
        return value.record() if isinstance(value, MemoryFile) else plain(value)

    return {key: recorded(value) for key, value in study if key not in _RUN_KEYS}


def identity(study: Study, ignore: tuple[str, ...] = ()) -> dict[str, Any]:
    """The inputs that decide the numbers, with each file standing for its content."""

    def known_by(value: Any) -> Any:
        if isinstance(value, tuple):
            return [known_by(item) for item in value]
        if isinstance(value, Path) and (digest := content_digest(value)):
            return digest
        return plain(value)

    return {key: known_by(value) for key, value in study if key not in {*_RUN_KEYS, *ignore}}


def _explain(error: ValidationError) -> str:
    first: Mapping[str, Any] = error.errors()[0]
    reason = first["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if not first["loc"]:
        return reason + "."
    key = flag(str(first["loc"][0]))
    if first["type"] == "string_pattern_mismatch":
        reason = "should be a short, plain name without spaces, quotes or other symbols"
    if first["type"] == "missing" and len(first["loc"]) == 1:
        return f"{key} is required."
    return f"{key} = {plain(first['input'])!r}: {reason}."
