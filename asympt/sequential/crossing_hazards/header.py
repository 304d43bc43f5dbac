"""Finding the header row, and the columns of times, events and groups in it."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from asympt.errors import AsymptError
from asympt.sequential._arguments import shown
from asympt.sequential.crossing_hazards.cells import is_time, tidy
from asympt.sequential.crossing_hazards.tables import Row, Table

HEADER_WITHIN = 200
_CELLS_SEARCHED = 100_000

# A column named after its role wins over these.
_OTHER_NAMES = {
    "time": (
        *("times", "survivaltime", "survtime", "futime", "duration"),
        *("days", "weeks", "months", "years"),
        *("timedays", "timeweeks", "timemonths", "timeyears"),
    ),
    "event": ("events", "status", "death", "dead", "died", "fustat"),
    "group": ("groups", "arm", "treatment", "trt", "rx"),
}


@dataclass(frozen=True)
class Header:
    """A row of a table, with the columns that match each role."""

    table: Table
    number: int
    names: list[str]
    matches: dict[str, list[int]]
    above: Sequence[Row]

    def column(self, role: str) -> int | None:
        """The column of ``role``, if there is one."""
        found = self.matches[role]
        if len(found) > 1:
            raise AsymptError(
                f"row {self.number}: the columns {self.listed(found)} could each be "
                f"the {role}: give them distinct names and choose one with --{role}"
            )
        return found[0] if found else None

    def required(self, role: str, name: str | None) -> int:
        """The column of ``role``, which the user may have called ``name``."""
        column = self.column(role)
        if column is None:
            raise AsymptError(
                f"there is no column {shown(name or role)}: row {self.number} has "
                f"{self.listed(range(len(self.names)))}; name one with --{role}"
            )
        return column

    def listed(self, columns: Sequence[int]) -> str:
        """The names of ``columns``, for a message."""
        names = ", ".join(shown(self.names[column]) for column in columns[:12])
        return names + (", ..." if len(columns) > 12 else "")


def _key(name: str) -> str:
    """A name without its case, spacing, or a unit in brackets."""
    return re.sub(r"[(\[][^()\[\]]*[)\]]|[\W_]", "", name.casefold())


def _matches(
    names: list[str], wanted: Mapping[str, str | None]
) -> dict[str, list[int]]:
    folded, keys = [name.casefold() for name in names], [_key(name) for name in names]
    matches = {}
    for role, name in wanted.items():
        attempts: list[tuple[list[str], Sequence[str]]]
        if name is None:
            attempts = [(keys, [role]), (keys, _OTHER_NAMES[role])]
        else:
            name = tidy(name)
            attempts = [(names, [name]), (folded, [name.casefold()])]
            attempts.append((keys, [re.sub(r"[\W_]", "", name.casefold())]))
        found = (
            [i for i, spelling in enumerate(row) if spelling and spelling in accepted]
            for row, accepted in attempts
        )
        matches[role] = next(filter(None, found), [])
    return matches


def _merit(header: Header) -> tuple[bool, int, bool, int]:
    roles = [role for role, columns in header.matches.items() if columns]
    complete = "time" in roles and "group" in roles
    # Prose falls into many cells at spaces, so any other delimiter comes first.
    tabular = header.table.delimiter != " " and len(header.names) > 1
    return complete, len(roles) if complete or tabular else 0, tabular, -header.number


def _candidates(table: Table, wanted: Mapping[str, str | None]) -> list[Header]:
    """The filled rows near the top, as far as they could be the header."""
    headers: list[Header] = []
    above: list[Row] = []
    searched = 0
    try:
        for number, cells in itertools.islice(table.rows(), HEADER_WITHIN):
            names = [tidy(cell) for cell in cells]
            while names and not names[-1]:
                names.pop()
            if names:
                matches = _matches(names, wanted)
                headers.append(Header(table, number, names, matches, tuple(above)))
                above.append((number, cells))
                searched += len(names)
                found = all(matches.values()) and table.delimiter != " "
                if found or searched > _CELLS_SEARCHED:
                    break
    except AsymptError:
        # Under the right delimiter the fault is met again when the data are read.
        if not headers and table.delimiter in (None, ","):
            raise
    return headers


def find_header(tables: Sequence[Table], wanted: Mapping[str, str | None]) -> Header:
    """The row, under any delimiter or on any sheet, that best names the columns."""
    best = [
        max(headers, key=_merit)
        for table in tables
        if (headers := _candidates(table, wanted))
    ]
    if not best:
        raise AsymptError(
            f"the file is empty, at least in its first {HEADER_WITHIN} rows"
        )
    sheets = [h.table.sheet for h in best if h.table.sheet and _merit(h)[0]]
    if len(sheets) > 1:
        raise AsymptError(
            f"the sheets {shown(sheets[0])} and {shown(sheets[1])} both hold "
            "survival data: choose one with --sheet"
        )
    # A title such as "Survival time by group" has the right words between spaces.
    header = max(best, key=lambda h: (_merit(h)[0], _merit(h)[2], _merit(h)))
    if not any(header.matches.values()) and any(map(is_time, header.names)):
        raise AsymptError(
            f"no header names the columns in the first {HEADER_WITHIN} rows: "
            "add one such as time,event,group"
        )
    return header
