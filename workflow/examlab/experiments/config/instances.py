"""An instance's entry in the config, and the instance that it stands for."""

import functools
import os
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from examlab.experiments.config.entry import Entry
from examtt.formats.instances import read_instance
from examtt.instance import Instance
from examtt.synthetic import generate_instance


class GeneratorEntry(Entry):
    """The sizes and seed of a synthetic instance."""

    exams: int = Field(ge=1)
    students: int = Field(ge=1)
    slots: int = Field(ge=1)
    seed: int = Field(default=0, ge=0)


class InstanceEntry(Entry):
    """A file, a generated instance, or with neither the Toronto instance of the entry's name."""

    path: Path | None = None
    generate: GeneratorEntry | None = None
    slots: int | None = Field(default=None, ge=1)
    best_known_penalty: int | None = Field(default=None, ge=1)
    student_column: str | None = None
    exam_column: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.generate and (self.path or self.slots):
            raise ValueError("a generated instance takes no path or slots beside 'generate'")
        return self


@functools.lru_cache(maxsize=32)
def open_instance(name: str, entry: InstanceEntry) -> Instance:
    """Read or generate the instance of a located entry."""
    if entry.generate:
        return generate_instance(**entry.generate.model_dump(), name=name)
    assert entry.path is not None
    options = entry.model_dump(include={"student_column", "exam_column", "encoding", "sheet"})
    return read_instance(expanded(entry.path), entry.slots, **options)


def expanded(path: str | Path) -> Path:
    """Unlike ``Path.expanduser``, this leaves an unknown ~user for the reader to report."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
