"""Finding named columns in a CSV, TSV or xlsx file, below any title and among any others."""

import contextlib
import csv
import itertools
import operator
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from examtt.errors import InputError
from examtt.formats.cells import restore
from examtt.formats.text import lines_of, quoted, read_text

Row = tuple[int, list[str]]
"""A line number, and cells."""

Wanted = Mapping[str, Sequence[str]]
"""For each column that is needed, the headings that it may have; the first that exists wins."""

HEADER_WITHIN = 50  # rows
SPACES, GAPS = " ", "  "  # as delimiters: any white space; a tab or two spaces at least
_CELL = {
    SPACES: re.compile(r'"([^"]*)"|(\S+)'),
    GAPS: re.compile(r'"([^"]*)"(?=\s\s|\t|\s*$)|(\S+(?: \S+)*)'),
}
_DELIMITER_NAMES = {SPACES: "spaces", GAPS: "two or more spaces"}
SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}


class NoHeader(InputError):
    """No row has all the wanted headings."""


@dataclass(frozen=True)
class Reading:
    """One way to split a file into rows: a delimiter, or a sheet."""

    name: str
    text: str = ""
    cells: Sequence[Sequence[str]] | None = None

    @property
    def is_spaced(self) -> bool:
        """Whether white space parts the cells, so that an empty one cannot be seen."""
        return self.cells is None and self.name in _CELL

    @property
    def remark(self) -> str:
        """What a user should know of this reading, to follow a file's name."""
        if self.cells is not None:
            return f", sheet {quoted(self.name)}"
        return f", parted by {_DELIMITER_NAMES[self.name]}" if self.is_spaced else ""

    def top(self, path: Path, count: int | None = HEADER_WITHIN) -> list[Row]:
        """The first rows, as far as they can be split in this way."""
        rows: list[Row] = []
        with contextlib.suppress(InputError):
            for row in itertools.islice(self.rows(path), count):
                rows.append(row)
        return rows

    def rows(self, path: Path) -> Iterator[Row]:
        """The rows that are not empty, with their cells trimmed."""
        numbered = self._split(path) if self.cells is None else enumerate(self.cells, 1)
        for line, cells in numbered:
            if any(trimmed := list(map(str.strip, cells))):
                yield line, trimmed

    def check_quotes(self, path: Path) -> None:
        """Refuse a quote that is never closed, and so has swallowed the rows after it."""
        for _ in self._split(path, strict=True):
            pass

    def _split(self, path: Path, strict: bool = False) -> Iterator[Row]:
        lines, line, protected = lines_of(self.text), 1, "'" in self.text
        if self.is_spaced:
            for line, text in enumerate(lines, 1):
                words = _CELL[self.name].findall(text)
                yield line, [inner or restore(bare.rstrip(",;")) for inner, bare in words]
            return
        reader = csv.reader(lines, delimiter=self.name, skipinitialspace=True, strict=strict)
        try:
            for cells in reader:
                yield line, list(map(restore, cells)) if protected else cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{path}, line {line}: {error}. Is a quote open?") from None


def readings(
    path: Path, encoding: str | None = None, sheet: str | None = None, *, shown: bool = False
) -> list[Reading]:
    """The ways in which a file might be a table.

    A workbook's numbers keep their full precision, unless its cells are wanted as ``shown``.
    """
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{path}: save this workbook as .xlsx or .csv.")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        from examtt.formats.workbooks import read_sheets  # openpyxl is slow to import

        sheets = read_sheets(path, sheet, shown)
        return [Reading(name, cells=rows) for name, rows in sheets.items()]
    text = unicodedata.normalize("NFC", read_text(path, encoding))  # é has two spellings
    return [Reading(delimiter, text) for delimiter in ",;\t|"]


def read_columns(path: Path, candidates: list[Reading], wanted: Wanted) -> Iterator[Row]:
    """The wanted cells of each row below the header. Headings match in any case and spacing."""
    headers = [_closest_header(reading.rows(path), wanted) for reading in candidates]
    matches = [
        pair for pair in zip(candidates, headers, strict=True) if not _lacks(pair[1][1], wanted)
    ]
    if not matches:
        _, best = min(
            headers, key=lambda row: (len(_lacks(row[1], wanted)), -len(row[1])), default=(0, [])
        )
        role = _lacks(best, wanted)[0]
        seen = (
            f"The likeliest header has {', '.join(map(quoted, best[:12]))}."
            if best
            else "It is empty."
        )
        raise NoHeader(
            f"{path}: there is no column {' or '.join(map(repr, wanted[role][:3]))}. {seen}"
        )
    reading, (header_line, header) = matches[0]
    if reading.cells is not None and len(matches) > 1:
        sheets = " and ".join(repr(reading.name) for reading, _ in matches)
        raise InputError(f"{path}: the sheets {sheets} all have such a table. Name the sheet.")
    columns = [_column(path, header_line, header, names) for names in wanted.values()]
    if len(set(columns)) < len(columns):
        raise InputError(f"{path}, line {header_line}: one column cannot play two roles.")
    return _body(path, reading, header_line, header, columns)


def _body(
    path: Path, reading: Reading, header_line: int, header: list[str], columns: list[int]
) -> Iterator[Row]:
    keys, unchecked = [_key(header[column]) for column in columns], reading.cells is None
    for line, cells in reading.rows(path):
        if unchecked and "\n" in "".join(cells):
            reading.check_quotes(path)
            unchecked = False
        picked = [cells[column] if column < len(cells) else "" for column in columns]
        if line <= header_line or all(map(operator.eq, map(_key, picked), keys)):
            continue  # the header may be repeated on each page
        if reading.cells is None and any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under {len(header)} headings. "
                f"A value that holds {reading.name!r} needs quotes."
            )
        if error := next((cell for cell in picked if cell in SPREADSHEET_ERRORS), None):
            raise InputError(f"{path}, line {line}: {error} is a spreadsheet's error, not a value.")
        yield line, picked


def _closest_header(rows: Iterable[Row], wanted: Wanted) -> Row:
    """The first of the rows that lack the fewest headings."""
    top = itertools.islice(rows, HEADER_WITHIN)
    return min(top, key=lambda row: len(_lacks(row[1], wanted)), default=(0, []))


def _lacks(cells: list[str], wanted: Wanted) -> list[str]:
    keys = set(map(_key, cells))
    return [role for role, names in wanted.items() if keys.isdisjoint(map(_key, names))]


def _column(path: Path, line: int, header: list[str], names: Sequence[str]) -> int:
    name = next(name for name in names if _key(name) in map(_key, header))
    found = [index for index, cell in enumerate(header) if cell == name]
    found = found or [index for index, cell in enumerate(header) if _key(cell) == _key(name)]
    if len(found) > 1:
        raise InputError(f"{path}, line {line}: {len(found)} columns are headed {name!r}.")
    return found[0]


def _key(heading: str) -> str:
    return re.sub(r"[\s_.\-]", "", heading).casefold()
