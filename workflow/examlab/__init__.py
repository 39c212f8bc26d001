"""Experiments on exam timetabling algorithms: studies, statistics and reports.

The names in ``__all__`` are the public interface. Everything else is internal.
"""

from typing import TYPE_CHECKING, Any

from examlab.study_files.layout import SNAKEFILE
from examtt import InputError, __version__

if TYPE_CHECKING:
    from examlab.findings.calibration.own_table import analyse

__all__ = ["SNAKEFILE", "InputError", "__version__", "analyse"]


def __getattr__(name: str) -> Any:
    if name != "analyse":
        raise AttributeError(f"module 'examlab' has no attribute {name!r}")
    from examlab.findings.calibration.own_table import (
        analyse,  # on first use: a solver job must not load pandas
    )

    return analyse
