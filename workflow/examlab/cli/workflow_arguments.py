"""The arguments that ``plan`` and ``retry`` share with Snakemake."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from examlab.experiments.config.resolving import ResolvedStudy


def add_workflow_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare them, spelled as Snakemake's."""
    add = parser.add_argument
    add("targets", nargs="*", default=["all"], metavar="TARGET", help="default: all")
    add(
        "--configfile",
        "--configfiles",
        type=Path,
        nargs="+",
        default=[],
        metavar="FILE",
        help="presets to apply",
    )
    add("--config", "-C", nargs="*", default=[], metavar="KEY=VALUE", help="config keys")


def studies_named(arguments: argparse.Namespace) -> "dict[str, ResolvedStudy]":
    """The studies that the targets run, each after those that it needs."""
    from examlab.experiments.config.loading import layers_of, load_config
    from examlab.pipeline.targets import target_named

    config = load_config(*layers_of(arguments.configfile, arguments.config))
    names: list[str] = []
    for target in arguments.targets:
        if owners := [part for part in Path(target).parts[2:-1] if part in config.studies]:
            names += config.with_needs(owners[-1:], companions=False)  # one of its files
        else:
            names += target_named(config, target).studies
    return {name: config.studies[name] for name in names}
