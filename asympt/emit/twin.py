"""Running mpmath code that was just written, without saving it."""

from collections.abc import Iterable
from typing import Any

import mpmath as mp

from asympt.declaration.kinds import AsymptoticSeries, Declaration, Formula
from asympt.emit.dialects import MPMATH
from asympt.emit.functions import write_formula, write_scale, write_series
from asympt.emit.kernel import Unit
from asympt.runtime import precise


def run_twin_code(definitions: Iterable[str]) -> dict[str, Any]:
    """The names that ``definitions`` in the mpmath dialect define."""
    namespace = {"mp": mp, "_rt": precise, "Real": precise.Real}
    exec(compile("\n\n".join(definitions), "<mpmath twin>", "exec"), namespace)
    return namespace


def fresh_twin(declaration: Declaration, order: int | None = None) -> dict[str, Any]:
    """A declaration's mpmath functions, derived now, for a series at any order."""
    unit = Unit(MPMATH)
    if isinstance(declaration, AsymptoticSeries):
        write_series(unit, declaration, declaration.order if order is None else order)
    elif isinstance(declaration, Formula):
        write_formula(unit, declaration)
    return run_twin_code(unit.definitions)


def scale_code(series: AsymptoticSeries, order: int | None = None) -> str:
    """Code that defines ``_scale``, which gives the monomials of a series."""
    unit = Unit(MPMATH)
    write_scale(unit, series.derive(order))
    return "\n\n".join(unit.definitions)


def fresh_scale(series: AsymptoticSeries, order: int) -> Any:
    """The monomials through ``order``, and the remainder's, as an mpmath function."""
    return run_twin_code([scale_code(series, order)])["_scale"]
