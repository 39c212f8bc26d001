"""``examlab plan``: what a target has done, and what the rest will cost."""

import argparse
import dataclasses
import json
from pathlib import Path

from examlab.cli.options import add_json_argument, assignment, positive_integer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options, which are spelled as Snakemake's."""
    parser.add_argument("target", nargs="?", default="all", help="default: all")
    parser.add_argument(
        "--configfile", type=Path, nargs="+", default=[], metavar="FILE", help="presets to apply"
    )
    parser.add_argument(
        "--config", type=assignment, nargs="+", default=[], metavar="KEY=VALUE", help="config keys"
    )
    parser.add_argument(
        "--cores", type=positive_integer, metavar="N", help="default: this machine's cores"
    )
    add_json_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the summary. Nothing is written."""
    from examlab.experiments.config.loading import load_config
    from examlab.experiments.planning.forecast import Workload, summary, wall_seconds
    from examlab.experiments.planning.survey import Survey
    from examlab.experiments.store.folder import Store
    from examlab.machine import usable_cores
    from examlab.pipeline.targets import target_named
    from examlab.study_files.layout import STORE
    from examlab.study_files.yaml_files import parse_value, read_mapping

    values = {key: parse_value(text, f"--config {key}") for key, text in arguments.config}
    config = load_config(*map(read_mapping, arguments.configfile), values)
    survey, cores = Survey(config, Store(STORE)), arguments.cores or usable_cores()
    statuses = [survey.of(study) for study in target_named(config, arguments.target).studies]
    if arguments.json:
        studies = {s.plan.manifest.study: dataclasses.asdict(Workload.of([s])) for s in statuses}
        rest = {"cores": cores, "wall_seconds": wall_seconds(statuses, cores), "studies": studies}
        print(json.dumps(dataclasses.asdict(Workload.of(statuses)) | rest))
    else:
        print(summary(statuses, cores))
    return 0
