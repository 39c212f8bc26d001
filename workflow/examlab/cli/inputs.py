"""The options that name an instance."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from examlab.cli.options import positive_integer

if TYPE_CHECKING:
    from examtt.instance import Instance


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the instance and how to read it."""
    add = parser.add_argument
    add("instance", type=Path, metavar="INSTANCE", help="a .stu, .in, .csv, .tsv or .xlsx file")
    add("--slots", type=positive_integer, metavar="K", help="unless the instance is known or a .in")
    add("--student-column", metavar="NAME", help="the heading of a table's students")
    add("--exam-column", metavar="NAME", help="the heading of a table's exams")
    add_file_arguments(parser)


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare what a file may leave ambiguous."""
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    parser.add_argument("--encoding", metavar="NAME", help="such as cp1250; default: detected")


def load_instance(arguments: argparse.Namespace) -> "Instance":
    """The instance that the options name."""
    from examtt.formats.instances import read_instance

    return read_instance(
        arguments.instance,
        arguments.slots,
        student_column=arguments.student_column,
        exam_column=arguments.exam_column,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
    )
