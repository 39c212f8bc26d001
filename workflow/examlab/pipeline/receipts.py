"""Making Snakemake repeat a step.

It looks only at the files that were asked for: while those exist, nothing that is missing behind
them is made again. So each step has a trigger among its inputs, which is rewritten when the step
must run, and leaves a receipt of all that it wrote, declared or not.
"""

import json
import secrets
from collections.abc import Iterable
from pathlib import Path

from examtt.files import write_atomically


def write_receipt(receipt: Path, files: Iterable[Path]) -> None:
    """Note the files that a step wrote."""
    write_atomically(receipt, json.dumps(sorted(map(str, files))))


def trigger(receipt: Path, force: bool = False) -> Path:
    """A step's trigger. It is pulled if the step is forced, or any of its files is gone."""
    path = receipt.with_suffix(".trigger")
    if force or not (path.exists() and _is_honoured(receipt)):
        write_atomically(path, secrets.token_hex(8))  # Snakemake ignores a touch of the same bytes
    return path


def _is_honoured(receipt: Path) -> bool:
    try:
        return all(Path(name).exists() for name in json.loads(receipt.read_bytes()))
    except (OSError, ValueError):
        return False
