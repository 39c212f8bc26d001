"""Running a program of the user's own as a solver. It gets no shell, and is never believed."""

import contextlib
import ctypes
import hashlib
import json
import os
import shutil
import signal
import string
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from examlab.studies.schema import SolverEntry
from examtt.errors import InputError, suggestion
from examtt.formats.instances import read_instance
from examtt.formats.timetables import read_timetable
from examtt.formats.toronto import write_toronto
from examtt.instance import Instance, Timetable

PLACEHOLDERS = ("instance", "slots", "seed", "seconds", "output")
_PR_SET_PDEATHSIG = 1
_OUTPUT_KEPT = 2000  # bytes, from the end


@dataclass(frozen=True)
class Attempt:
    """One run of a program: its timetable, or else why there is none and what it printed."""

    command: list[str]
    cpu_seconds: float
    timetable: Timetable | None
    failure: str | None


def check_parameters(
    solver: SolverEntry, parameters: Mapping[str, Any], source: str, complete: bool
) -> None:
    """Each parameter must reach the command; if ``complete``, each placeholder needs a value."""
    try:
        parts = [part for word in solver.command for part in string.Formatter().parse(word)]
    except ValueError as error:
        raise InputError(
            f"{source}: the solver's command: {error}. Double a plain brace."
        ) from None
    names = [name for _, name, _, _ in parts if name is not None]
    if "output" not in names:
        raise InputError(f"{source}: the solver's command needs {{output}} for its timetable.")
    if any(spec or conversion for _, _, spec, conversion in parts):
        raise InputError(f"{source}: a placeholder is a bare name. Double a plain brace.")
    for name in parameters:
        if name in PLACEHOLDERS:
            raise InputError(f"{source}: {{{name}}} is filled in by examlab; rename the parameter.")
        if name not in names:
            hint = suggestion(name, [each for each in names if each not in PLACEHOLDERS])
            raise InputError(f"{source}: the solver's command has no {{{name}}}. {hint}")
    for name in names:
        if complete and name not in (*PLACEHOLDERS, *parameters):
            raise InputError(
                f"{source}: {{{name}}} in the solver's command has no value. "
                "Give it a default under the solver's 'parameters'."
            )


def program_digest(name: str, solver: SolverEntry) -> str:
    """A hash of the command, the program, the arguments that are files, and the listed files."""
    program = shutil.which(solver.command[0])
    if program is None:
        raise InputError(f"config: solvers.{name}: {solver.command[0]!r} is no executable program.")
    # os.path.isfile, unlike Path.is_file, accepts an argument that is too long for a file name.
    named = [Path(word) for word in solver.command[1:] if os.path.isfile(word)]  # noqa: PTH113
    digest = hashlib.sha256(json.dumps(solver.command).encode())
    for path in (Path(program), *named, *solver.files):
        try:
            with path.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
        except OSError as error:
            raise InputError(f"config: solvers.{name}: {path}: {error.strerror}.") from None
    return digest.hexdigest()[:24]


def run_program(
    solver: SolverEntry,
    instance: Instance,
    seed: int,
    seconds: float,
    parameters: Mapping[str, Any],
    ending: threading.Event,
) -> Attempt:
    """Run the program on a Toronto-format copy of the instance, and read its timetable."""
    with tempfile.TemporaryDirectory(prefix="examlab-") as scratch, tempfile.TemporaryFile() as log:
        copy, output = Path(scratch, "instance.stu"), Path(scratch, "timetable.sol")
        write_toronto(copy, instance)
        values = {"instance": copy, "slots": instance.slots, "seed": seed, "output": output}
        values |= {"seconds": f"{seconds:.9g}", **parameters}
        command = [_filled(word, values) for word in solver.command]
        cpu_seconds, failure = _execute(command, log, solver.patience(seconds), ending)
        if failure == _died_of(signal.SIGKILL):  # by the machine or its user, so likely no fault
            output.unlink(missing_ok=True)
            cpu_seconds, failure = _execute(command, log, solver.patience(seconds), ending)
        if failure is None:
            try:
                timetable = read_timetable(output, read_instance(copy, instance.slots))
                return Attempt(command, cpu_seconds, timetable, None)
            except InputError as error:
                failure = f"It left no usable timetable: {error}"
        log.seek(max(0, log.seek(0, os.SEEK_END) - _OUTPUT_KEPT))
        printed = log.read().decode(errors="replace").replace("\0", "").strip()
        ending_words = f"Its output ended:\n{printed}" if printed else "It printed nothing."
        return Attempt(command, cpu_seconds, None, f"{failure} {ending_words}")


def _filled(word: str, values: Mapping[str, Any]) -> str:
    """Unlike ``str.format``, this takes names such as ``a.b`` literally."""
    parts = string.Formatter().parse(word)
    return "".join(text + ("" if name is None else str(values[name])) for text, name, _, _ in parts)


def _execute(
    command: list[str], log: IO[bytes], patience: float, ending: threading.Event
) -> tuple[float, str | None]:
    """The CPU seconds of a program and of the children that it waited for, and any failure."""
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            preexec_fn=_die_with_parent if sys.platform == "linux" else None,
        )
    except (OSError, ValueError) as error:
        return 0.0, f"It could not be started: {error}."
    deadline, ended = time.monotonic() + patience, 0
    try:
        while not ended and time.monotonic() < deadline and not ending.wait(0.01):
            ended, status, usage = os.wait4(process.pid, os.WNOHANG)
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)  # also any child that it left behind
    if not ended:
        _, status, usage = os.wait4(process.pid, 0)
    code = process.returncode = os.waitstatus_to_exitcode(status)
    cpu_seconds = usage.ru_utime + usage.ru_stime
    if not ended:
        return cpu_seconds, f"It had not ended after {patience:g} s, and was killed."
    if code < 0:
        return cpu_seconds, _died_of(-code)
    return cpu_seconds, f"It ended with status {code}." if code else None


def _died_of(number: int) -> str:
    return f"It died of signal {number} ({signal.strsignal(number)})."


def _die_with_parent() -> None:
    """Else a hung program would outlive a job that is killed."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
