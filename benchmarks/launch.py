"""Run a command, and end its output with a line of its wall time, CPU time and peak megabytes.

A process inherits its parent's peak memory, so this small one stands between it and the benchmark.
"""

import resource
import subprocess
import sys
import time

start = time.monotonic()
status = subprocess.call(sys.argv[1:])
wall, usage = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(f"\n{wall} {usage.ru_utime + usage.ru_stime} {peak}", end="")
sys.exit(status)
