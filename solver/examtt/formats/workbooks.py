"""Cells of xlsx files, as text."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell

from examtt import limits
from examtt.errors import InputError, suggestion
from examtt.formats.text import read_bytes

_MAX_CELLS = 50_000_000


def read_sheets(path: Path, sheet: str | None) -> dict[str, list[list[str]]]:
    """The rows of the named sheet, or of every visible one."""
    content = io.BytesIO(read_bytes(path))
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(content).infolist())
        limits.require(path, "unpacked bytes", unpacked, 2 * limits.FILE_BYTES)
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            if sheet is not None and sheet not in book.sheetnames:
                raise InputError(
                    f"{path}: no sheet {sheet!r}. {suggestion(sheet, book.sheetnames)}"
                )
            visible = [each for each in book.worksheets if each.sheet_state == "visible"]
            return {
                each.title: list(_rows(path, each))
                for each in ([book[sheet]] if sheet else visible)
            }
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zipfile, XML or openpyxl
        raise InputError(f"{path}: this is not a readable xlsx workbook ({error}).") from None


def _rows(path: Path, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs declare too small a range
    cells = 0
    for row in sheet.iter_rows():
        cells += len(row) + 1
        limits.require(path, "cells", cells, _MAX_CELLS)
        yield [_shown(cell) for cell in row]


def _shown(cell: Any) -> str:
    """A cell as its user sees it: 7 in the format 0000 is 0007."""
    value = cell.value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else unicodedata.normalize("NFC", str(value))


def workbook_bytes(rows: Iterable[Iterable[str | int]]) -> bytes:
    """A workbook of one sheet, in which text is text even if it starts with ``=``."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Timetable")
    sheet.column_dimensions["A"].width = 30
    for row in rows:
        cells = [WriteOnlyCell(sheet, value) for value in row]
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"
        sheet.append(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()
