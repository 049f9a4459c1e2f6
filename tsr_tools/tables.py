"""CSV as people and their spreadsheets save it."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from tsr_common.errors import InputError
from tsr_common.text_files import read_text, suggestion

_DELIMITERS = ",;\t|"
_MAX_LINES_ABOVE_HEADER = 20
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Row:
    """One line's cells, trimmed, by column name in lower case."""

    path: Path
    line: int
    cells: dict[str, str]

    def text(self, column: str) -> str:
        """The cell; empty if the file has no such column."""
        return self.cells.get(column.lower(), "")

    def number(self, column: str) -> float:
        """A finite number, with a decimal point or a decimal comma."""
        text = self.text(column).replace("\u2212", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
            raise self.error(column, "a number, without unit or thousands separator")
        return value

    def integer(self, column: str) -> int:
        if self.text(column).isdecimal():
            return int(self.text(column))  # stamps in nanoseconds have more digits than a float
        if not (value := self.number(column)).is_integer():
            raise self.error(column, "a whole number")
        return int(value)

    def error(self, column: str, expected: str) -> InputError:
        found = f"'{self.text(column)}'" if self.text(column) else "empty"
        return InputError(
            f"{self.path}: line {self.line}: {column} is {found}; expected {expected}"
        )


def read_table(path: Path | str, columns: Sequence[str]) -> list[Row]:
    """The rows below the header, which is the first line that names all of `columns`."""
    path = Path(path)
    text = read_text(path)
    try:
        delimiter, header_line, header = _find_header(path, text, [c.lower() for c in columns])
        lines = [(n, cells) for n, cells in _lines(text, delimiter) if n > header_line]
    except csv.Error as error:
        raise InputError(f"{path}: not a CSV table: {error}") from error
    rows = []
    for line, cells in lines:
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}: line {line} has {len(cells)} cells but the header has {len(header)};"
                " with decimal commas, separate the cells by semicolons"
            )
        if _names(cells) != header:  # joined files repeat it
            rows.append(Row(path, line, dict(zip(header, cells, strict=False))))
    return rows


def _lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [cell.strip(" \t\n\u00a0\u200b\ufeff") for cell in raw]
        # A comment is "# words"; a spreadsheet's #N/A is a bad cell, not one.
        if any(cells) and cells[0].partition(" ")[0] != "#":
            yield reader.line_num, cells


def _names(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]


def _find_header(path: Path, text: str, columns: list[str]) -> tuple[str, int, list[str]]:
    top = "\n".join(text.split("\n", _MAX_LINES_ABOVE_HEADER + 1)[: _MAX_LINES_ABOVE_HEADER + 1])
    candidates = [
        (delimiter, line, _names(cells))
        for delimiter in _DELIMITERS
        for line, cells in _lines(top, delimiter)
    ]
    if not candidates:
        raise InputError(f"{path}: the table is empty; expected the columns {', '.join(columns)}")
    best = max(candidates, key=lambda c: (len(set(columns) & set(c[2])), -c[1], len(c[2])))
    _, line, header = best
    for column in columns:
        if column not in header:
            hint = suggestion(column, filter(None, header)).replace("did you mean", "is it")
            raise InputError(f"{path}: line {line}: no column '{column}'{hint}")
        if header.count(column) > 1:
            raise InputError(f"{path}: line {line}: the column '{column}' appears twice")
    return best
