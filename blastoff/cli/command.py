"""Turn a study class and a solving function into a command with the standard behaviour."""

import contextlib
import ctypes
import inspect
import os
import pkgutil
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic.fields import FieldInfo

from blastoff import __version__
from blastoff.errors import BlastoffError, BlastoffWarning, InputError
from blastoff.formats.atomic import refuse_overwrite
from blastoff.formats.stored import plain, read_stored, to_json
from blastoff.runtime import ranks
from blastoff.study import OUTPUT_KEYS, ResumableStudy, Study, flag, leaf_types, read_study_file

_METAVARS = {Path: "FILE", int: "N", float: "X", str: "TEXT"}
_OUTPUT_OPTIONS = {
    "out": (Path | None, "Write result.json, CSV tables and report.html into this directory."),
    "force": (bool | None, "Overwrite earlier files."),
    "json": (bool | None, "Print one JSON object and nothing else."),
    "check": (bool | None, "Check the study's keys and values, and stop."),
}
RESUMABLE = "It can be stopped and resumed."


def new_app(summary: str) -> typer.Typer:
    app = typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )

    @app.callback(invoke_without_command=True)
    def main(version: Annotated[bool, typer.Option("--version", help="Print it.")] = False) -> None:
        if version:
            print(f"blastoff-toolkit {__version__}")
            raise typer.Exit
        # Workers fill the cores already; BLAS threads on top of them only contend.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    return app


@contextlib.contextmanager
def plain_messages() -> Iterator[None]:
    """Show warnings and users' mistakes as single messages, and exit with their code."""
    show = warnings.showwarning

    def show_ours(message: Any, category: type[Warning], *rest: Any, **more: Any) -> None:
        if not issubclass(category, BlastoffWarning):
            show(message, category, *rest, **more)
        elif ranks.is_root():
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show_ours
        try:
            yield
            return
        except BlastoffError as error:
            message, code = str(error), error.exit_code
        except MemoryError:
            message, code = "out of memory. Try a smaller study or fewer --workers.", 3
        except KeyboardInterrupt:
            message, code = "interrupted.", 3
    print(f"error: {message}", file=sys.stderr)
    ranks.abort(code)
    raise typer.Exit(code)


def add_command(
    app: typer.Typer, name: str, kind: type[Study], solver: str, *, argument: str | None = None
) -> None:
    """Add a command whose flags are the fields of `kind`, and whose help is its docstring.

    `solver` is "module:function", imported only when the command runs. It takes the study and
    returns a `Result`. The positional argument is a TOML study; if `argument` names a field, a
    file of any other suffix is that field's value.
    """

    def command(source: Path | None, **flags: Any) -> None:
        given = {key: value for key, value in flags.items() if value is not None and value != []}
        if argument and source and source.suffix.lower() != ".toml":
            source, given = None, {argument: source} | given
        with plain_messages():
            _run(kind, solver, source, given)

    shown = f"{argument.upper()}|STUDY" if argument else "STUDY"
    about = "A TOML study, whose keys are the flags' names. A flag overrides it."
    if argument:
        about = f"The {argument} file, or a{about[1:]}"
    shared = list(ResumableStudy.model_fields)
    own = inspect.get_annotations(kind)
    fields = sorted(kind.model_fields.items(), key=lambda f: (f[0] in shared, f[0] not in own))
    options = {
        "source": Annotated[Path | None, typer.Argument(metavar=shown, help=about)],
        **{key: _option(key, field) for key, field in fields},
        **{
            key: Annotated[form, typer.Option(f"--{key}", help=text)]
            for key, (form, text) in _OUTPUT_OPTIONS.items()
        },
    }
    command.__annotations__ = options
    command.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=form)
            for key, form in options.items()
        ]
    )
    app.command(name, help=inspect.getdoc(kind))(command)


def _option(key: str, field: FieldInfo) -> Any:
    """Flags arrive as text, so that the study is the only judge of their values."""
    kinds = leaf_types(field.annotation)
    name, text = f"--{flag(key)}", field.description or ""
    if kinds == {bool}:
        return Annotated[bool | None, typer.Option(f"{name}/--no-{flag(key)}", help=text)]
    forms = sorted(kind for kind in kinds if isinstance(kind, str))
    forms += [word for kind, word in _METAVARS.items() if kind in kinds]
    metavar = "|".join(forms) or "UTC"
    if tuple in kinds:
        text += " May be repeated."
        metavar += "" if kinds & {str, Path} else ",..."
    if not field.is_required() and field.default not in (None, ()) and not field.default_factory:
        default = plain(field.default)
        text += f" Default: {','.join(map(str, default)) if tuple in kinds else default}."
    form: Any = list[str] if tuple in kinds else str
    return Annotated[form | None, typer.Option(name, metavar=metavar, help=text)]


def _run(kind: type[Study], solver: str, source: Path | None, given: dict[str, Any]) -> None:
    check = given.pop("check", False)
    out, force, as_json = _output_choices(source, given)
    if "force" in kind.model_fields:  # the solver writes a file of its own
        given["force"] = force
    study = kind.of(source, **given)
    if check:
        print("The study is valid.", *[RESUMABLE] * isinstance(study, ResumableStudy))
        return
    ranks.world()
    if isinstance(study, ResumableStudy):
        study = _with_checkpoint(study, out)
    if out and ranks.is_root():
        force = force or _replaces_interrupted(study, out)
        _check_destination(out, force)
    if isinstance(study, ResumableStudy) and force and not study.resume and ranks.is_root():
        _discard_checkpoint(study.checkpoint)

    with _stdout_to_stderr():
        result = pkgutil.resolve_name(solver)(study)
    if ranks.is_root():
        try:  # printed first, so that a disk that fills up does not lose the answer
            print(to_json(result.to_dict()), end="") if as_json else result.show()
            sys.stdout.flush()
        finally:
            if out:
                result.save(out, force=force)
                print(f"Wrote {out / 'report.html'} and its data.", file=sys.stderr)
    ranks.from_root(None)  # a launcher kills rank 0 in mid-write if another exits with 3
    if result.status not in ("optimal", "complete"):
        raise typer.Exit(3)


@contextlib.contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Keep standard output for the result, although mpi-sppy and HiGHS both print there."""
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)  # HiGHS prints through C's own buffer
        os.dup2(saved, 1)
        os.close(saved)


def _output_choices(source: Path | None, given: dict[str, Any]) -> tuple[Path | None, bool, bool]:
    """Take --out, --force and --json out of `given`, falling back on the study file."""
    stored = read_study_file(source) if source else {}
    for key, form in zip(OUTPUT_KEYS, (str, bool, bool), strict=True):
        if key in stored and not isinstance(stored[key], form):
            wanted = "a path in quotes" if form is str else "true or false"
            raise InputError(f"{source}: {key} = {stored[key]!r}: should be {wanted}.")
    if source and "out" in stored:
        stored["out"] = source.parent / stored["out"]
    out, force, as_json = (given.pop(key, stored.get(key)) for key in OUTPUT_KEYS)
    return out, bool(force), bool(as_json)


def _with_checkpoint(study: ResumableStudy, out: Path | None) -> ResumableStudy:
    requeued = os.environ.get("SLURM_RESTART_COUNT", "0") != "0"
    path = study.checkpoint or (out / "checkpoint.json" if out else None)
    return study.of(study, checkpoint=path, resume=study.resume or requeued)


def _discard_checkpoint(path: Path | None) -> None:
    if path and path.is_file():
        with contextlib.suppress(OSError):  # the first save will say what is wrong
            path.unlink()


def _replaces_interrupted(study: Study, out: Path) -> bool:
    """A resumed run may replace the partial result that its own interruption left."""
    earlier = out / "result.json"
    if not (isinstance(study, ResumableStudy) and study.resume and earlier.is_file()):
        return False
    return read_stored(earlier, "blastoff-result").get("status") == "interrupted"


def _check_destination(out: Path, force: bool) -> None:
    """Find out before the work, not after it, that the result cannot be written."""
    if not force:
        refuse_overwrite([out / "result.json", out / "report.html"])
    nearest = next(place for place in (out, *out.absolute().parents) if os.path.lexists(place))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"cannot write into {out}: {nearest} is not a writable directory.")
