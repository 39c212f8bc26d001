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
    targets = [target_named(config, name) for name in arguments.targets]
    return {name: config.studies[name] for target in targets for name in target.studies}
