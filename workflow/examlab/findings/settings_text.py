"""The settings file of a study that chooses settings."""

from collections.abc import Mapping

import yaml

from examlab.study_files.manifest import Level, Manifest


def settings_text(manifest: Manifest, chosen: Mapping[str, Level], verb: str = "Chosen") -> str:
    """The chosen values of the active factors, with the parameters that the study kept fixed."""
    arm, synthetic = manifest.arms[0], ", on synthetic instances" * manifest.synthetic
    settings = {"algorithm": arm.algorithm, "parameters": dict(chosen) | arm.parameters}
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    return f"# {verb} by {manifest.study} of the preset {manifest.preset}{synthetic}.\n{text}"
