"""Works out how a text table is laid out, from its first lines."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..bodies.catalogue import key
from ..errors import InputError
from ..features.columns import is_usual
from ..features.numbers import looks_numeric

SPACES = " "
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
WKT_NAMES = ("wkt", "geometry", "geom", "thegeom", "wktgeom")

_WORD = re.compile(r'"((?:[^"]|"")*)"|(#.*)|([^\s"]\S*(?:\s+[(\[][^)\]]*[)\]])?)')
_WKT = re.compile(r"\s*(MULTI|POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[A-Z ]*\(", re.I)


class Layout(NamedTuple):
    delimiter: str
    header: list[str] | None
    width: int
    skipped: int  # lines before the first row
    hash_is_data: bool = False  # whether a full row may start with #, as an id like #12 does


def split_on_spaces(line: str) -> list[str]:
    if '"' not in line and "#" not in line and "(" not in line and "[" not in line:
        return line.split()
    words = _WORD.findall(line)
    return [word or quoted.replace('""', '"') for quoted, comment, word in words if not comment]


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter == SPACES:
        return split_on_spaces(line)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace='"' in line), [])


def is_mesh(lines: Sequence[str]) -> bool:
    """Whether the lines are those of an OBJ file or a PDS vertex and facet table."""
    starts = [line.split(maxsplit=1)[0] for line in lines if line.strip() and not _is_comment(line)]
    statements = ("v", "vn", "vt", "f", "g", "o", "s", "mtllib", "usemtl")
    return "v" in starts and sum(word in statements for word in starts) >= 0.9 * len(starts)


def detect(lines: Sequence[str], named: Iterable[Any] = ()) -> Layout:
    """`named` are column names that the user gave, which help to find the header."""
    stated = re.fullmatch(r'"?sep=([,;|\t])"?\s*', lines[0]) if lines else None
    content = [line for line in lines[bool(stated) :] if line.strip() and not _is_comment(line)]
    if not any(line.strip() for line in lines):
        raise InputError("The table is empty.")
    delimiter = stated[1] if stated else _delimiter(content or lines)
    rows = [_trimmed(split(line.strip("\r\n").lstrip("# "), delimiter)) for line in lines]
    wanted = {key(name) for name in named if not str(name).isdigit()}

    def names_coordinates(row: list[str]) -> bool:
        if any(key(cell) in WKT_NAMES for cell in row):
            return not _has_data(row)
        known = sum(is_usual(cell) or key(cell) in wanted for cell in row)
        return known >= 2 and known > sum(map(looks_numeric, row)) - len(row) / 2

    plain = [i for i, line in enumerate(lines) if rows[i] and not _is_comment(line)][bool(stated) :]
    width = _usual_width([rows[i] for i in plain])
    data = [i for i in plain if _has_data(rows[i]) and not names_coordinates(rows[i])]
    # A title can hold numbers too, but it is narrower than the table, or mostly words.
    share = max((_numeric_share(rows[i]) for i in data[len(data) // 2 :][:1]), default=0)
    full = (i for i in data if len(rows[i]) >= width - 1 and _numeric_share(rows[i]) > share / 2)
    first = next(full, len(lines))
    above = [i for i in range(first) if len(rows[i]) >= 2 or names_coordinates(rows[i])]
    candidates = (
        [i for i in above if i in plain and names_coordinates(rows[i]) and len(rows[i]) >= width][
            ::-1
        ],
        [i for i in above if names_coordinates(rows[i]) and len(rows[i]) == width][::-1],
        [i for i in above if i in plain and names_coordinates(rows[i])][::-1],
        [
            i
            for i in above
            if i in plain and len(rows[i]) == width and not any(map(looks_numeric, rows[i]))
        ],
    )
    at = next((found[0] for found in candidates if found), None)
    if at is None:
        near = [i for i in plain if i < first and len(rows[i]) == width]  # a bad row, not a title
        return Layout(delimiter, None, width, min([*near, first]))
    cells = split(lines[at].strip("\r\n"), delimiter) if at in plain else rows[at]
    if (
        len(split(lines[at].lstrip().strip("\r\n"), delimiter)) > len(rows[at])
        and delimiter != SPACES
    ):
        cells = cells if at in plain else split(lines[at].strip(), delimiter)  # a column named #
    header = [cell.strip() for cell in cells[: max(len(_trimmed(cells)), width)]]
    return Layout(delimiter, header, len(header), at + 1, not is_usual(header[0]))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1].strip():
        row = row[:-1]
    return row


def _has_data(row: list[str]) -> bool:
    return sum(map(looks_numeric, row)) >= 2 or any(map(_WKT.match, row))


def _numeric_share(row: list[str]) -> float:
    return 1.0 if any(map(_WKT.match, row)) else sum(map(looks_numeric, row)) / max(len(row), 1)


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if _has_data(row)) or Counter(map(len, rows[-1:]))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _delimiter(lines: Sequence[str]) -> str:
    """The first delimiter that finds numbers in about as many rows as any does."""
    rows = {
        mark: [_trimmed(split(line.strip("\r\n"), mark)) for line in lines] for mark in DELIMITERS
    }
    found = {mark: sum(map(_has_data, rows[mark])) for mark in DELIMITERS}
    if any(_WKT.search(line) for line in lines):  # the commas and spaces inside it are no guide
        found = {mark: sum(len(row) > 1 for row in rows[mark][:1]) for mark in DELIMITERS}
    if not any(found.values()):
        return next((mark for mark in DELIMITERS if any(len(row) > 1 for row in rows[mark])), ",")
    best = next(mark for mark in DELIMITERS if found[mark] >= max(found.values()) / 2)
    if best != SPACES and found[SPACES] >= found[best]:  # as in "1,5 2,5 3,5", or tabs and spaces
        share = {mark: sum(map(_numeric_share, rows[mark])) for mark in (best, SPACES)}
        regular = len({len(row) for row in rows[SPACES] if _has_data(row)}) == 1
        unsplit = any(
            re.fullmatch(r"[\d.,+-]+\s+[\d.,+-]+", cell.strip()) for cell in rows[best][-1]
        )
        if regular and unsplit and share[SPACES] > share[best]:
            return SPACES
    return best


def rows_of(lines: Iterable[str], layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """The line number and the cells of each row. Comments and empty rows are passed over."""
    number = start = 0
    row_due = True

    def row_lines() -> Iterator[str]:
        nonlocal number, start, row_due
        for line in lines:
            number += 1
            if row_due:  # rather than the rest of a quoted cell
                if number <= layout.skipped or ("#" in line and _is_passed_over(line, layout)):
                    continue
                start, row_due = number, False
            yield line

    rows: Iterable[list[str]]
    if layout.delimiter == SPACES:
        rows = map(split_on_spaces, row_lines())
    else:
        rows = csv.reader(row_lines(), delimiter=layout.delimiter, strict=True)
    try:
        for row in rows:
            row_due = True
            if row and (row[0].strip(" \t\x1a") or "".join(row).strip(" \t\x1a")):
                yield start, row
    except csv.Error as error:
        raise InputError(f"Line {start} has a quotation mark out of place ({error}).") from None


def _is_passed_over(line: str, layout: Layout) -> bool:
    if not _is_comment(line):
        return False
    row = split(line.strip("\r\n"), layout.delimiter)
    is_id = layout.hash_is_data and line[1:2].strip() != ""
    return not (is_id and len(row) >= layout.width and _has_data(row))
