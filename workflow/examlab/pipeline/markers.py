"""Telling Snakemake, which goes by files, what the store has.

Each job has an empty marker file. Before Snakemake looks, the markers are made to agree with the
store, so a lost or damaged record brings its job back and a finished job never starts.
"""

from pathlib import Path

from examlab.experiments.planning.survey import Status
from examlab.study_files.layout import Layout
from examtt.errors import file_error
from examtt.files import write_atomically


def publish(status: Status) -> list[Path]:
    """Write a study's plan and markers. Returns the plan's path, then every job's marker."""
    plan, study = status.plan, status.plan.manifest.study
    layout = Layout(plan.manifest.preset)
    path = layout.plan(study, plan.digest)
    markers = [layout.marker(study, plan.digest, job) for job in range(len(plan.jobs))]
    content = plan.model_dump_json().encode()
    try:
        # If runs.csv comes from another plan, a fresh write of this one makes it out of date.
        is_collected = _content(layout.collected(study)) == plan.digest.encode()
        if not is_collected or _content(path) != content:
            write_atomically(path, content)
        # Settings that were only written anew are no reason to queue a finished job.
        chosen_at = max((s.stat().st_mtime for s in plan.settings_files if s.exists()), default=0)
        for marker, missing in zip(markers, status.missing, strict=True):
            if missing:
                marker.unlink(missing_ok=True)
            elif not marker.exists() or marker.stat().st_mtime < chosen_at:
                marker.touch()
    except OSError as error:
        raise file_error(error.filename, "written", error) from None
    return [path, *markers]


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
