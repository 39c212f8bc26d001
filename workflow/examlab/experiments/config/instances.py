"""From an instance's entry in the config to the instance."""

import functools
import os
from pathlib import Path

from examlab.experiments.config.download import toronto_file
from examlab.experiments.config.schema import Config, InstanceEntry
from examtt.formats.instances import read_instance
from examtt.instance import Instance
from examtt.synthetic import generate_instance


def locate(config: Config, name: str) -> InstanceEntry:
    """An instance's entry, with the path filled in for a Toronto instance."""
    entry = config.instances.get(name, InstanceEntry())
    if entry.path or entry.generate:
        return entry
    folder = os.environ.get("EXAMLAB_DATA") or config.data
    path = toronto_file(name, _expanded(folder) if folder else None)
    return entry.model_copy(update={"path": path})


@functools.lru_cache(maxsize=32)
def open_instance(name: str, entry: InstanceEntry) -> Instance:
    """Read or generate the instance of a located entry."""
    if entry.generate:
        return generate_instance(**entry.generate.model_dump(), name=name)
    assert entry.path is not None
    options = entry.model_dump(include={"student_column", "exam_column", "encoding", "sheet"})
    return read_instance(_expanded(entry.path), entry.slots, **options)


def _expanded(path: str | Path) -> Path:
    """Unlike ``Path.expanduser``, this leaves an unknown ~user for the reader to report."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
