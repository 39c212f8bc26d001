"""What Ctrl-C gives, through the command itself."""

import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import psutil

from benchmarks.common import Rows, gap, mean_and_error, seeds, toronto, toronto_path
from examtt import check, read_timetable

_POLL = 0.05  # wall seconds between looks at the CPU time


def halfway(options: Namespace) -> Rows:
    """Ctrl-C once examlab solve has used half of --seconds: the gap, and the wait for its end"""
    for name in ("car-s-91", "pur-s-93"):
        instance, gaps, waits = toronto(name), [], []
        for seed in seeds(options):
            with tempfile.TemporaryDirectory() as folder:
                output = Path(folder, "best.sol")
                line = toronto_path(name), "--seconds", options.seconds, "--seed", seed
                waits.append(_interrupt([*line, "--output", output], options.seconds / 2))
                gaps.append(gap(instance, check(instance, read_timetable(output, instance))))
        yield {
            "instance": name,
            "mean gap": mean_and_error([gaps]),
            "worst gap": f"{max(gaps):.2f}",
            "longest wait (wall s)": f"{max(waits):.2f}",
        }


def _interrupt(arguments: list[object], cpu_seconds: float) -> float:
    with subprocess.Popen(
        [sys.executable, "-m", "examlab", "solve", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # A shell starts its background jobs deaf to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        watched = psutil.Process(process.pid)
        while process.poll() is None and sum(watched.cpu_times()[:2]) < cpu_seconds:
            time.sleep(_POLL)
        process.send_signal(signal.SIGINT)
        pressed = time.monotonic()
    return time.monotonic() - pressed
