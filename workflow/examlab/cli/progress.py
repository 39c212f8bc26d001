"""The progress bar of ``examlab solve``."""

import contextlib
import sys
from collections.abc import Iterator

from examtt.instance import Instance
from examtt.solving import Progress


@contextlib.contextmanager
def progress_bar(instance: Instance) -> Iterator[Progress | None]:
    """A function that draws the bar; or None where standard error is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}% |{bar}| {elapsed}  {desc}"
    with tqdm(total=1.0, bar_format=layout, leave=False) as bar:

        def show(share: float, clashes: int, penalty: int) -> None:
            bar.n = min(share, 1.0)
            bar.set_description_str(
                f"{clashes} clashes" if clashes else f"best cost {penalty / instance.students:.4f}"
            )

        yield show
