"""The `procsim` command: find a model, give it its parameters, run it and print the report."""

from __future__ import annotations

import argparse
import codecs
import difflib
import inspect
import io
import json
import math
import os
import sys
import sysconfig
import traceback
import typing
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from enum import Enum
from functools import partial
from importlib.util import decode_source, module_from_spec, spec_from_loader
from inspect import Parameter
from pathlib import Path
from types import FrameType, ModuleType, NoneType, TracebackType, UnionType
from typing import Any, Literal, NoReturn

import procsim as ps
from procsim import models

Model = Callable[..., object]

# The last two are what a shell reports for a command ended by SIGINT or SIGPIPE.
FAILED, MISUSED, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


class UsageError(Exception):
    """A slip on the command line, found before the model runs."""


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out a command line, and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit a legacy code page
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                options = _parser().parse_args(argv)
                options.action(options)
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt as stop:
        _say("interrupted", *getattr(stop, "__notes__", ()))
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout again as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except UsageError as error:
        _say("error:", error)
        return MISUSED
    except Exception as error:
        _explain(error)
        return FAILED
    return 0


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation in someone's script would break on the day another option is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f'{message}. See "{self.prog} --help".')


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="procsim",
        description="Discrete-event simulation in which a customer is a Python function.",
        epilog='Try "procsim run bank".',
    )
    kernel = "compiled" if ps.COMPILED else "interpreted"
    parser.add_argument(
        "--version", action="version", version=f"procsim {ps.__version__} ({kernel})"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    run = commands.add_parser(
        "run",
        help="run a model and print its statistics",
        description="Run a model: a function whose first argument is the simulation to furnish.",
        epilog="example: procsim run bank --seed 1 --set tellers=4",
    )
    run.set_defaults(action=_run)
    run.add_argument(
        "model",
        metavar="MODEL",
        help=f"path/to/model.py:function, or a ready model: {', '.join(models.names())}",
    )
    run.add_argument(
        "--until", metavar="T", type=_time, help="stop at this time (default: when nothing is left)"
    )
    run.add_argument(
        "--seed", metavar="S", type=int, help="fix the random numbers (default: a fresh seed)"
    )
    run.add_argument(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        dest="settings",
        help="give a parameter of the model a value; may be repeated",
    )
    run.add_argument("--json", action="store_true", help="print JSON in place of the tables")
    run.add_argument("--trace", action="store_true", help="print all that happens, too")
    return parser


def _time(text: str) -> float:
    with suppress(ValueError):
        if (time := _number(text)) >= 0:
            return time
    raise argparse.ArgumentTypeError(f"a time is a number from 0 up, not {text!r}")


# Running


def _run(options: argparse.Namespace) -> None:
    with _stdout_to_stderr() if options.json else nullcontext():
        model = _find_model(options.model)
        furnish = _bind(model, options.settings)
        with ps.Simulation(options.seed, record=options.trace) as sim:
            furnish(sim)
            try:
                report = sim.run(options.until)
            except KeyboardInterrupt as stop:
                stop.__notes__ = [f"at t={sim.now:g}."]
                raise
            except Exception as error:
                if options.seed is None:
                    error.add_note(f"Repeat this run with --seed {sim.seed}.")
                raise
            finally:
                # Taken before closing adds to it, and shown even if the run fails.
                trace = sim.trace if options.trace else None
                if trace is not None and not options.json:
                    print(trace, end="\n\n")
    print(_as_json(report, trace) if options.json else report)


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Divert all output, including that of C libraries and child processes."""
    stdout, descriptor = sys.stdout, os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        stdout.flush()
        os.dup2(descriptor, 1)
        os.close(descriptor)


def _as_json(report: ps.Report, trace: ps.Trace | None) -> str:
    document: dict[str, object] = {
        "seed": report.seed,
        "time": _finite(report.time),
        "statistics": {name: _finite(value) for name, value in report.items()},
    }
    if trace is not None:
        fields = "time", "process", "action", "subject", "text"
        document["trace"] = [{name: getattr(record, name) for name in fields} for record in trace]
    return json.dumps(document, indent=2, allow_nan=False)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


# Finding the model


def _find_model(target: str) -> Model:
    """The model that `bank`, `model.py` or `model.py:function` stands for."""
    if target.isidentifier():
        try:
            return models.find(target)
        except ps.UnknownName as error:
            example = f"{target}.py" if os.path.isfile(f"{target}.py") else "model.py:function"
            raise UsageError(f'{error} For a file, write "procsim run {example}".') from None
    file, colon, name = target.rpartition(":")
    if not colon or "/" in name or "\\" in name:  # the colon of C:\models, if any
        file, name = target, ""
    module = _load(Path(file))
    found = [
        its_name
        for its_name, value in vars(module).items()
        if not its_name.startswith("_") and _looks_like_model(value, module)
    ]
    name = name or _evident(found, file)
    if not hasattr(module, name):
        hint = f" Its models are: {', '.join(found)}." if found else ""
        raise UsageError(f"{file} has no function named {name!r}.{hint}")
    model: Model = getattr(module, name)
    if not callable(model):
        raise UsageError(f"{name} in {file} is not a function. {_WHAT_A_MODEL_IS}")
    if _is_process(model):
        raise _process_as_model(name)
    return model


_WHAT_A_MODEL_IS = 'A model furnishes the simulation that it is given: "def model(sim): ...".'


def _process_as_model(name: str) -> UsageError:
    return UsageError(
        f"{name} yields or awaits, as a process does and a model does not. "
        f'Start it from a model: "def model(sim): sim.start({name})".'
    )


def _is_process(function: Model) -> bool:
    tests = inspect.isgeneratorfunction, inspect.iscoroutinefunction, inspect.isasyncgenfunction
    return any(test(function) for test in tests)


def _looks_like_model(value: object, module: ModuleType) -> bool:
    if not inspect.isfunction(value) or value.__module__ != module.__name__ or _is_process(value):
        return False
    first = next(iter(inspect.signature(value).parameters.values()), None)
    return first is not None and (
        first.name in ("sim", "simulation") or _annotation(value, first) is ps.Simulation
    )


def _evident(found: list[str], file: str) -> str:
    """A file's only model, or the one that is named `model` or after the file."""
    if not found:
        raise UsageError(f"found no model in {file}. {_WHAT_A_MODEL_IS}")
    likely = [name for name in found if name in ("model", Path(file).stem)] or found
    if len(likely) > 1:
        raise UsageError(
            f'{file} has several models: {", ".join(found)}. Name one, as in "{file}:{found[-1]}".'
        )
    return likely[0]


def _load(path: Path) -> ModuleType:
    """Import a file, with its folder first on the path as if it were run as a script."""
    source = _read(path)
    path = path.resolve()
    name = path.stem
    if name in sys.modules or name in sys.stdlib_module_names or "." in name:
        name = f"_model_{name.replace('.', '_')}"  # queue.py must not replace Python's own
    spec = spec_from_loader(name, None, origin=str(path))
    assert spec is not None
    module = sys.modules[name] = module_from_spec(spec)  # dataclasses and pickle look it up there
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def _read(path: Path) -> str:
    if path.is_dir():
        raise UsageError(f"{path} is a folder. Name the model's file, as in {path / 'model.py'}.")
    try:
        data = path.read_bytes()
    except OSError as error:
        hint = f" Did you mean {path}.py?" if os.path.isfile(f"{path}.py") else ""
        raise UsageError(f"cannot read {path}: {error.strerror}.{hint}") from None
    if path.suffix == ".ipynb":
        raise UsageError(f"{path} is a notebook. Put the model in a .py file.")
    if b"\0" not in data and not data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with suppress(SyntaxError, UnicodeDecodeError):
            return decode_source(data)
    raise UsageError(f"{path} is not UTF-8 text. Save it as UTF-8, which is what Python reads.")


# Giving it its parameters


def _bind(model: Model, settings: list[str]) -> Callable[[ps.Simulation], None]:
    """The model with its `NAME=VALUE` settings filled in."""
    label = getattr(model, "__name__", "the model")
    signature = inspect.signature(model)
    try:
        signature.bind_partial(None)
    except TypeError:
        raise UsageError(f"{label} takes no simulation. {_WHAT_A_MODEL_IS}") from None
    rest = list(signature.parameters.values())[1:]
    named = {p.name: p for p in rest if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    others = next((p for p in rest if p.kind is p.VAR_KEYWORD), None)

    values: dict[str, object] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not name or not equals:
            raise UsageError(f"--set takes NAME=VALUE, as in --set tellers=4, not {setting!r}.")
        if name in values:
            raise UsageError(f"{name} is set twice.")
        if (parameter := named.get(name, others)) is None:
            raise _unknown_parameter(label, name, named)
        values[name] = _value(name, text, _types(model, parameter))
    if missing := [n for n, p in named.items() if p.default is p.empty and n not in values]:
        additions = " ".join(f"--set {name}=VALUE" for name in missing)
        raise UsageError(f"{label} has no default for {', '.join(missing)}. Add {additions}.")
    in_order = [values.pop(p.name, p.default) for p in rest if p.kind is p.POSITIONAL_ONLY]

    def furnish(sim: ps.Simulation) -> None:
        if inspect.isgenerator(model(sim, *in_order, **values)):
            raise _process_as_model(label)

    return furnish


def _unknown_parameter(label: str, name: str, known: dict[str, Parameter]) -> UsageError:
    close = difflib.get_close_matches(name, known, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    listed = [n if p.default is p.empty else f"{n}={p.default!r}" for n, p in known.items()]
    return UsageError(
        f"{label} has no parameter {name!r}.{hint} It takes {', '.join(listed) or 'none'}."
    )


def _annotation(model: Model, parameter: Parameter) -> Any:
    """A parameter's annotation, or Any if it has none that can be evaluated."""
    if parameter.annotation is parameter.empty:
        return Any

    # One at a time, so that a name imported only for the type checker spoils no other.
    def holder() -> None: ...

    holder.__annotations__ = {"it": parameter.annotation}
    function = inspect.unwrap(model.func if isinstance(model, partial) else model)
    try:
        return typing.get_type_hints(holder, getattr(function, "__globals__", {}))["it"]
    except Exception:
        return Any


def _types(model: Model, parameter: Parameter) -> tuple[Any, ...]:
    """What a parameter accepts: what it is annotated with, or else the like of its default."""
    annotation, default = _annotation(model, parameter), parameter.default
    if typing.get_origin(annotation) in (typing.Union, UnionType):
        return typing.get_args(annotation)
    if annotation is not Any:
        return (annotation,)
    if isinstance(default, bool | str | Enum | Path | list | tuple | set | dict):
        return (type(default),)
    if isinstance(default, int | float):
        return float, NoneType  # a default of 1 does not rule out 0.5
    return (Any,)


def _value(name: str, text: str, types: tuple[Any, ...]) -> object:
    readers = [reader for kind in types for reader in _readers(kind)]
    # Any text is a valid string or path, so those are tried last.
    for _, read in sorted(readers, key=lambda reader: reader[1] in (str, Path)):
        with suppress(ValueError, KeyError):
            return read(text)
    if wanted := [words for words, _ in readers if words != "None"]:
        raise UsageError(f"{name} must be {' or '.join(wanted)}, not {text!r}.")
    raise UsageError(f"{name} takes a value that --set cannot spell. Give it in the model's file.")


def _readers(kind: Any) -> list[tuple[str, Callable[[str], object]]]:
    """The ways to read a type from text, each with what it accepts in words."""
    if typing.get_origin(kind) is Literal:
        return [_choice({str(choice): choice for choice in typing.get_args(kind)})]
    if kind is Any or kind is object:
        truth = ("true or false", lambda text: {"true": True, "false": False}[text.lower()])
        return [*_readers(float), truth, *_readers(NoneType), *_readers(str)]
    if not isinstance(kind, type):
        return []
    if issubclass(kind, Enum):
        return [_choice(dict(kind.__members__))]
    if issubclass(kind, os.PathLike):
        return [("a path", Path)]
    return [_READERS[kind]] if kind in _READERS else []


def _choice(choices: dict[str, Any]) -> tuple[str, Callable[[str], object]]:
    return f"one of {', '.join(choices)}", choices.__getitem__


def _number(text: str) -> float:
    with suppress(ValueError):
        return int(text)
    if math.isnan(number := float(text)):
        raise ValueError(text)
    return number


def _whole_number(text: str) -> int:
    if (number := _number(text)) % 1 != 0:
        raise ValueError(text)
    return int(number)


_TRUTHS = dict.fromkeys(["true", "yes", "on", "1"], True)
_TRUTHS |= dict.fromkeys(["false", "no", "off", "0"], False)
_READERS: dict[type, tuple[str, Callable[[str], object]]] = {
    int: ("a whole number", _whole_number),
    float: ("a number", _number),
    bool: ("true or false", lambda text: _TRUTHS[text.lower()]),
    NoneType: ("None", lambda text: {"none": None}[text.lower()]),
    str: ("text", str),
}


# Telling what went wrong


def _say(*parts: object) -> None:
    """Print one line on stderr."""
    lines = (line.strip() for part in parts for line in str(part).splitlines())
    print("procsim:", *filter(None, lines), file=sys.stderr)


def _show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: str | None = None,
) -> None:
    if issubclass(category, ps.SimulationWarning):
        _say("warning:", message)
    else:
        _say("warning:", f"{os.path.basename(filename)}:{lineno}:", message)


def _explain(error: Exception) -> None:
    """Print a slip as one line, and anything else as a traceback of the modeller's frames."""
    _keep_modellers_frames(error, set())
    notes = getattr(error, "__notes__", ())
    if isinstance(error, SyntaxError) and os.path.isfile(error.filename or ""):
        place = f"{os.path.basename(error.filename or '')}:{error.lineno}"
        _say("error:", f"{place}: {type(error).__name__}: {error.msg}")
    elif isinstance(error, ps.SimulationError):
        frames = [] if error.where else traceback.extract_tb(error.__traceback__)[-1:]
        places = [f"{os.path.basename(frame.filename)}:{frame.lineno}:" for frame in frames]
        _say("error:", *places, error, *notes)
    else:
        traceback.print_exception(error)


def _keep_modellers_frames(error: BaseException | None, seen: set[int]) -> None:
    if error is None or id(error) in seen:
        return
    seen.add(id(error))
    entries, entry = [], error.__traceback__
    while entry is not None:
        if _is_modellers(entry.tb_frame):
            entries.append(entry)
        entry = entry.tb_next
    short = None
    for entry in reversed(entries):
        short = TracebackType(short, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)
    error.__traceback__ = short
    members = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    for linked in (error.__cause__, error.__context__, *members):
        _keep_modellers_frames(linked, seen)


def _is_modellers(frame: FrameType) -> bool:
    """Whether a frame is of a ready model, or else of neither procsim, Python nor a library."""
    module = str(frame.f_globals.get("__name__"))
    if module.partition(".")[0] == "procsim":
        return module.startswith("procsim.models.")
    file = frame.f_code.co_filename
    libraries = [sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")]
    return not file.startswith(("<frozen ", *libraries))
