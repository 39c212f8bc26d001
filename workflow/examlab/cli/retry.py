"""``examlab retry``: set a target's failed runs aside, so that the workflow does them again."""

import argparse

from examlab.cli.workflow_arguments import add_workflow_arguments, studies_named


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_workflow_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """The records move within the store, and none is deleted."""
    from examlab.experiments.jobs.failures import set_failures_aside
    from examlab.experiments.planning.by_kind import plan_study
    from examlab.experiments.store.folder import Store
    from examlab.study_files.layout import STORE
    from examlab.words import counted

    plans = [plan_study(study) for study in studies_named(arguments).values() if study.solvers]
    count = sum(set_failures_aside(p, Store(STORE), name) for p in plans for name in p.solvers)
    if count:
        print(
            f"Moved {counted(count, 'failed run')} to {STORE / 'failed'}. "
            "The same snakemake command now does them again."
        )
    else:
        print("No run has failed.")
    return 0
