"""Finding the Toronto files: in the user's folder, or by a checksummed download."""

import hashlib
import io
import os
import sys
import threading
import urllib.request
import zipfile
from pathlib import Path

from examlab.experiments.config.instances import InstanceEntry, expanded
from examtt.errors import InputError
from examtt.files import write_atomically
from examtt.formats.text import read_bytes
from examtt.user_cache import cache_root

URL = (
    "https://raw.githubusercontent.com/nunocsleite/cMA-ETP-Toronto/"
    "a3a601ff7695172f332880ca53a90642fc1b681b/ETTP-Benchmarks/Toronto/all_file.zip"
)
SHA256 = "3d85eabaf97f3d2ce251d61f3482d9c883de17fc7dd6f515a55621b5382d8dd7"
PATIENCE_SECONDS = 10.0
_MAX_BYTES = 5_000_000
_DEMO = "or try the demo, which needs no data: --configfile config/demo.yaml."


def locate(name: str, entry: InstanceEntry, data: Path | None) -> InstanceEntry:
    """An instance's entry, with the path filled in for a published instance."""
    if entry.path or entry.generate:
        return entry
    folder = os.environ.get("EXAMLAB_DATA") or data
    path = toronto_file(name, expanded(folder) if folder else None)
    return entry.model_copy(update={"path": path})


def toronto_file(name: str, folder: Path | None) -> Path:
    """An instance's .stu. A folder that lacks it is an error, and never leads to a download."""
    if folder and (folder / f"{name}.stu").exists():
        return folder / f"{name}.stu"
    if folder and not (folder / "all_file.zip").exists():
        raise InputError(
            f"{folder / name}.stu: there is no such file. Point EXAMLAB_DATA, or 'data' in the "
            f"config, at the folder of the Toronto files; unset both to download them; {_DEMO}"
        )
    path = cache_root() / "toronto" / f"{name}.stu"
    if not (path.exists() and path.with_suffix(".crs").exists()):
        source = folder / "all_file.zip" if folder else URL
        _unpack(read_bytes(source) if isinstance(source, Path) else _fetch(), source, path.parent)
    return path


def _unpack(content: bytes, source: Path | str, folder: Path) -> None:
    if hashlib.sha256(content).hexdigest() != SHA256:
        raise _unavailable(source, "its checksum is wrong")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            write_atomically(folder / Path(member).name, archive.read(member))


def _fetch() -> bytes:
    """The archive. A thread bounds the whole wait, which a socket's time-out does not."""
    outcome: list[bytes | Exception] = []

    def fetch() -> None:
        try:
            with urllib.request.urlopen(URL, timeout=PATIENCE_SECONDS) as response:
                outcome.append(response.read(_MAX_BYTES))
        except Exception as error:  # handed to the thread that waits
            outcome.append(error)

    print("Downloading the Toronto instances.", file=sys.stderr)
    thread = threading.Thread(target=fetch, daemon=True)
    thread.start()
    thread.join(PATIENCE_SECONDS)
    if outcome and isinstance(outcome[0], bytes):
        return outcome[0]
    raise _unavailable(URL, outcome[0] if outcome else f"timed out after {PATIENCE_SECONDS:g} s")


def _unavailable(source: object, cause: object) -> InputError:
    return InputError(
        f"The Toronto instances could not be had from {source}: {cause}. Put that archive, or its "
        f"files, in a folder and name it in EXAMLAB_DATA or under 'data' in the config; {_DEMO}"
    )
