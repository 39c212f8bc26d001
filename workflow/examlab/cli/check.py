"""``examlab check``: the score of a timetable."""

import argparse
from pathlib import Path

from examlab.cli.inputs import add_instance_arguments, load_instance
from examlab.cli.verdict import add_verdict_arguments, report_timetable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_instance_arguments(parser)
    parser.add_argument("timetable", type=Path, metavar="TIMETABLE", help=".sol, .csv or .xlsx")
    parser.add_argument("--timetable-sheet", metavar="NAME", help="the sheet of the timetable")
    add_verdict_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """The status is 1 if the timetable has clashes."""
    from examtt.errors import InputError
    from examtt.formats.timetables import read_timetable

    instance = load_instance(arguments)
    try:
        timetable = read_timetable(arguments.timetable, instance, sheet=arguments.timetable_sheet)
    except InputError:
        # --encoding is the instance's; a timetable that we wrote for it is UTF-8 all the same.
        if not arguments.encoding or arguments.timetable_sheet:
            raise
        timetable = read_timetable(arguments.timetable, instance, encoding=arguments.encoding)
    return report_timetable(instance, timetable, arguments)
