"""Running mpmath code that was just written, without saving it."""

from collections.abc import Iterable
from functools import cache
from types import ModuleType
from typing import Any

from asympt.declaration.kinds import AsymptoticSeries, Declaration, Formula
from asympt.emit.dialects import MPMATH
from asympt.emit.functions import write_formula, write_scale, write_series
from asympt.emit.kernel import Unit
from asympt.emit.package import runtime_source
from asympt.runtime import precise


@cache
def private_runtime() -> ModuleType:
    """A copy of the twins' runtime, whose ``mp`` has a precision of its own.

    All threads share it, so it is for ``exclusive`` work.
    """
    runtime = ModuleType("private_runtime")
    exec(compile(runtime_source(twin=True), "<mpmath runtime>", "exec"), vars(runtime))
    runtime.use_private_context()
    return runtime


def run_twin_code(
    definitions: Iterable[str], runtime: ModuleType = precise
) -> dict[str, Any]:
    """The names that ``definitions`` in the mpmath dialect define."""
    namespace = {"mp": runtime.mp, "_rt": runtime, "Real": precise.Real}
    exec(compile("\n\n".join(definitions), "<mpmath twin>", "exec"), namespace)
    return namespace


def fresh_twin(
    declaration: Declaration, order: int | None = None, runtime: ModuleType = precise
) -> dict[str, Any]:
    """A declaration's mpmath functions, derived now, for a series at any order."""
    unit = Unit(MPMATH)
    if isinstance(declaration, AsymptoticSeries):
        write_series(unit, declaration, declaration.order if order is None else order)
    elif isinstance(declaration, Formula):
        write_formula(unit, declaration)
    return run_twin_code(unit.definitions, runtime)


def scale_code(series: AsymptoticSeries, order: int | None = None) -> str:
    """Code that defines ``_scale``, which gives the monomials of a series."""
    unit = Unit(MPMATH)
    write_scale(unit, series.derive(order))
    return "\n\n".join(unit.definitions)


def fresh_scale(series: AsymptoticSeries, order: int) -> Any:
    """The monomials through ``order``, and the remainder's, as an mpmath function."""
    return run_twin_code([scale_code(series, order)])["_scale"]
