"""A declaration beside its generated code, and its exact reference under control."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import ModuleType
from typing import Any, TypeAlias

import mpmath as mp

from asympt.declaration.kinds import Declaration, call_reference
from asympt.declaration.parameter import Parameter
from asympt.declaration.sampling import typical_point
from asympt.emit.entry import Entry
from asympt.emit.twin import run_twin_code
from asympt.errors import CheckFailed
from asympt.verify.report import Check

Point: TypeAlias = dict[str, Any]

_GUARD_DIGITS = (10, 30, 110, 430)
DRAWS = 3


def shown(point: Mapping[str, Any], most: int = 6) -> str:
    """A point as a message gives it."""
    parts = [f"{name}={mp.nstr(mp.mpf(value), 6)}" for name, value in point.items()]
    return ", ".join(parts[:most] + ["..."] * (len(parts) > most)) or "no arguments"


def relative_error(value: Any, true: Any) -> Any:
    """|value − true|/|true|. Against an exact zero the error is absolute."""
    if not (mp.isfinite(value) and mp.isfinite(true)):
        return mp.inf
    return abs(value - true) / (abs(true) if value and true else 1)


@dataclass
class Subject:
    """What one declaration's checks work on. Names are those of the generated code."""

    declaration: Declaration
    entry: Entry
    doubles: ModuleType
    twins: ModuleType
    digits: int
    _agreements: list[tuple[Any, str]] = field(default_factory=list)

    def check(self, kind: str, passed: object, detail: str, **figures: Any) -> Check:
        return Check(self.declaration.full_name, kind, bool(passed), detail, **figures)

    def twin(self, point: Point, suffix: str = "", **options: int) -> Any:
        """The mpmath twin, or the companion with this suffix, at ``point``."""
        return self._call(self.twins, point, suffix, options)

    def double(self, point: Point, suffix: str = "", **options: int) -> Any:
        """The NumPy function, or the companion with this suffix, at ``point``."""
        return self._call(self.doubles, point, suffix, options)

    def _call(
        self, module: ModuleType, point: Point, suffix: str, options: dict[str, int]
    ) -> Any:
        entry = self.entry
        is_list = suffix == "_coefficients"
        names = entry.coefficient_parameters if is_list else entry.parameters
        function = getattr(module, self.declaration.name + suffix)
        return function(**{name: point[name] for name in names}, **options)

    @cached_property
    def _scale(self) -> Callable[..., Sequence[Any]]:
        return run_twin_code([self.entry.scale])["_scale"]

    def monomials(self, point: Point) -> list[Any]:
        """The monomials of a series at ``point``, and last that of its remainder."""
        values = self._scale(*(mp.mpf(point[name]) for name in self.entry.parameters))
        return [mp.mpmathify(value) for value in values]

    def typical_points(self, parameters: Sequence[Parameter]) -> list[Point]:
        """Seeded values of ``parameters``; each is a double, so exact at any precision."""
        conditions = self.declaration.conditions(parameters)
        draws = range(DRAWS if parameters else 1)
        points = [typical_point(parameters, conditions, index) for index in draws]
        return [
            {p.name: mp.mpf(float(v)) for p, v in point.items()} for point in points
        ]

    def reference(self, point: Point, digits: int, spare: int = 0) -> Any:
        """The exact function at ``point``, repeated until ``digits`` digits agree."""
        exact = self.declaration.exact
        assert exact is not None
        return self.repeated(lambda: call_reference(exact, point), point, digits, spare)

    def repeated(
        self, compute: Callable[[], Any], point: Point, digits: int, spare: int = 0
    ) -> Any:
        """``compute()`` at rising precision, with ``spare`` digits for it to lose.

        The agreement goes to the reference check.
        """
        earlier, shortfall = None, mp.inf
        for guard in _GUARD_DIGITS:
            with mp.workdps(digits + spare + guard):
                result = compute()
                if isinstance(result, float):
                    raise CheckFailed(
                        "the reference returns a float, not an mpmath number"
                    )
                value = mp.mpmathify(result)
                if earlier is not None:
                    error = relative_error(earlier, value)
                    shortfall = error * mp.mpf(10) ** digits
                    # A first zero may be all that cancellation has left.
                    if shortfall <= 1 and (value or guard == _GUARD_DIGITS[-1]):
                        break
            earlier = value
        self._agreements.append((shortfall, shown(point)))
        return value

    def reference_check(self) -> Check:
        """Whether every value of the reference held the digits asked of it."""
        if not self._agreements:
            return self.check("reference", False, "it gave no value")
        shortfall, where = max(self._agreements)
        if shortfall > 1:
            detail = f"at {where} it changes when the precision rises"
            return self.check("reference", False, detail)
        count = len(self._agreements)
        detail = (
            f"{self.digits} digits or more repeat at {count} point{'s' * (count > 1)}"
        )
        return self.check("reference", True, detail)
