"""The claim by which one process at a time works on a run."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from examtt.errors import file_error


@contextlib.contextmanager
def claim(path: Path) -> Iterator[bool]:
    """Try to become the one process that holds a lock file. A claim dies with its process."""
    lock = FileLock(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        yield False
        return
    except OSError as error:
        raise file_error(path.parent, "written", error) from None
    try:
        yield True
        # The run is done, so whoever locks this name from now on has nothing to write.
        path.unlink(missing_ok=True)
    finally:
        lock.release()
