"""What is known of the parameters, and the signs that follow from it."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import mpmath as mp
import sympy as sp

from asympt.errors import AsymptError
from asympt.series.domain import exactly
from asympt.series.zero import ZeroTest, draw, evaluate

Assumptions: TypeAlias = Mapping[Any, str | Iterable[str]] | Iterable[Any] | None

PROPERTIES = (
    "positive",
    "negative",
    "nonnegative",
    "nonpositive",
    "nonzero",
    "real",
    "integer",
    "noninteger",
    "even",
    "odd",
)
_INEQUALITIES = (sp.Gt, sp.Ge, sp.Lt, sp.Le)
_HIGHEST_POWER = 12


class UnknownSign(AsymptError):
    """The result depends on a sign that the assumptions leave open."""


def as_list(assumptions: Assumptions) -> tuple[Any, ...]:
    """The assumptions as a tuple of mappings and inequalities."""
    if assumptions is None:
        return ()
    is_one = isinstance(assumptions, Mapping | str) or not isinstance(
        assumptions, Iterable
    )
    return (assumptions,) if is_one else tuple(assumptions)


def _sorted_assumptions(
    assumptions: Assumptions,
) -> tuple[dict[str, list[str]], list[sp.Basic]]:
    """The properties of each symbol, by its name, and the inequalities."""
    properties: dict[str, list[str]] = {}
    inequalities = []
    for item in as_list(assumptions):
        if isinstance(item, _INEQUALITIES):
            inequalities.append(item)
        elif isinstance(item, Mapping):
            for symbol, words in item.items():
                listed = [words] if isinstance(words, str) else list(words)
                if unknown := [word for word in listed if word not in PROPERTIES]:
                    raise AsymptError(
                        f"cannot assume that {symbol} is {unknown[0]}: choose from"
                        f" {', '.join(PROPERTIES)}"
                    )
                properties.setdefault(str(symbol), []).extend(listed)
        elif item is not sp.true:
            raise AsymptError(
                f"cannot assume {item}: give {{a: 'positive'}} or an inequality that"
                " can hold"
            )
    return properties, inequalities


def _with_properties(symbol: sp.Symbol, words: list[str]) -> sp.Symbol:
    if all(getattr(symbol, f"is_{word}") for word in ("real", *words)):
        return symbol
    wanted = dict.fromkeys(("real", *words), True)
    try:
        if any(getattr(symbol, f"is_{word}") is False for word in wanted):
            raise ValueError
        return sp.Symbol(symbol.name, **{**symbol.assumptions0, **wanted})
    except ValueError:
        raise AsymptError(f"{symbol} cannot be {' and '.join(wanted)}") from None


class Facts:
    """Assumptions on ``parameters``, all of which are taken to be real.

    The engine works with the symbols of ``inward``, which carry the assumptions, and
    ``outward`` leads back to the caller's own.
    """

    def __init__(
        self, parameters: Iterable[sp.Symbol], assumptions: Assumptions = None
    ) -> None:
        properties, inequalities = _sorted_assumptions(assumptions)
        named = {symbol.name: symbol for symbol in sorted(parameters, key=str)}
        gaps = []
        for inequality in inequalities:
            same = {s: named.setdefault(s.name, s) for s in inequality.free_symbols}
            gap = exactly(inequality.gts - inequality.lts).xreplace(same)
            gaps.append((gap, isinstance(inequality, sp.Gt | sp.Lt)))
        self._bound(named.values(), gaps)
        self.inward: dict[sp.Symbol, sp.Symbol] = {}
        for name, symbol in named.items():
            words = [*properties.get(name, ()), *self._implied(symbol)]
            if (inner := _with_properties(symbol, words)) != symbol:
                self.inward[symbol] = inner
        self.symbols = [self.inward.get(symbol, symbol) for symbol in named.values()]
        self.outward = {inner: symbol for symbol, inner in self.inward.items()}
        self._free: dict[sp.Symbol, sp.Expr] = {}
        for symbol in self._ends:
            self._parametrise(symbol)
        self._gaps = [(gap.xreplace(self.inward), strict) for gap, strict in gaps]
        self._joint: list[sp.Expr] = []
        for gap, is_strict in self._gaps:
            self._absorb(gap, is_strict)
        self._signs: dict[sp.Expr, int | None] = {}
        self._is_zero = ZeroTest()
        self.doubt: sp.Expr | None = None  # what the last refusal needed the sign of

    def _bound(
        self, symbols: Iterable[sp.Symbol], gaps: list[tuple[sp.Expr, bool]]
    ) -> None:
        """Find each symbol's (low, is strict) and (-high, is strict) ends."""
        self._ends: dict[sp.Symbol, list[tuple[sp.Expr, bool]]] = {}
        for symbol in symbols:
            if hasattr(symbol, "low"):
                self._ends[symbol] = [
                    (symbol.low, not symbol.includes_low),
                    (-symbol.high, not symbol.includes_high),
                ]
        for gap, is_strict in gaps:
            if len(gap.free_symbols) == 1:
                (symbol,) = gap.free_symbols
                if (slope := gap.diff(symbol)).is_number:
                    ends = self._ends.setdefault(symbol, [(-sp.oo, True)] * 2)
                    end = (-gap.subs(symbol, 0) / abs(slope), is_strict)
                    ends[bool(slope < 0)] = max(ends[bool(slope < 0)], end)

    def _implied(self, symbol: sp.Symbol) -> list[str]:
        names = (("nonnegative", "positive"), ("nonpositive", "negative"))
        return [
            words[bool(is_strict or end > 0)]
            for (end, is_strict), words in zip(
                self._ends.get(symbol, ()), names, strict=False
            )
            if end >= 0
        ]

    def _parametrise(self, symbol: sp.Symbol) -> None:
        """Write a bounded symbol in terms of one that is merely positive."""
        inner = self.inward.get(symbol, symbol)
        lower, upper = self._ends[symbol]
        if inner.is_nonnegative:
            lower = max(lower, (sp.S.Zero, bool(inner.is_positive)))
        if inner.is_nonpositive:
            upper = max(upper, (sp.S.Zero, bool(inner.is_negative)))
        low, high = lower[0], -upper[0]
        if not low < high:
            raise AsymptError(f"the assumptions leave no range for {symbol}")
        up, down = _slack(f"{symbol} up", lower[1]), _slack(f"{symbol} down", upper[1])
        if low.is_finite and high.is_finite:
            self._free[inner] = (low * down + high * up) / (up + down)
        elif low.is_finite and low != 0:
            self._free[inner] = low + up
        elif high.is_finite and high != 0:
            self._free[inner] = high - down

    def _absorb(self, gap: sp.Expr, is_strict: bool) -> None:
        """Take in gap > 0 or gap ≥ 0, if possible by solving it for one symbol."""
        gap = gap.xreplace(self._free)
        if (known := _evident_sign(gap)) == -1:
            raise AsymptError("the assumptions contradict each other")
        if known == 1 or (gap.is_nonnegative and not is_strict):
            return
        slack = _slack(f"slack {len(self._joint)}", is_strict)
        self._joint.append(gap if is_strict else sp.S.One)
        for symbol in sorted(gap.free_symbols, key=str):
            if (slope := gap.diff(symbol)).is_number and slope != 0:
                value = (slack - gap.subs(symbol, 0)) / slope
                signs = ("is_positive", "is_negative", "is_nonnegative")
                if all(getattr(value, s) for s in signs if getattr(symbol, s)):
                    new = {symbol: value}
                    self._free = {s: v.xreplace(new) for s, v in self._free.items()}
                    self._free |= new
                    self._joint = [other.xreplace(new) for other in self._joint]
                    return

    def inequalities_on(self, symbols: list[sp.Symbol]) -> list[tuple[sp.Expr, bool]]:
        """What is assumed of ``symbols``, as (g, is strict) for g > 0 or g ≥ 0."""
        gaps = [(gap, strict) for gap, strict in self._gaps if gap.has(*symbols)]
        for symbol in symbols:
            ends = self._ends.get(self.outward.get(symbol, symbol), [])
            for sign, (end, is_strict) in zip((1, -1), ends, strict=False):
                gaps += [(sign * symbol - end, is_strict)] if end.is_finite else []
            for signed in (symbol, -symbol, symbol**2):
                if signed.is_nonnegative and (signed.is_positive or not signed.is_Pow):
                    gaps.append((signed, bool(signed.is_positive)))
        return gaps

    def known_sign(self, value: sp.Expr) -> int | None:
        """1 or -1, or None if ``value`` may have either sign, be zero or be complex."""
        if value.is_Rational:
            return (value.p > 0) - (value.p < 0) or None
        if value not in self._signs:
            self._signs[value] = self._proved_sign(value)
        return self._signs[value]

    def _proved_sign(self, value: sp.Expr) -> int | None:
        # SymPy's reasoning is slow on special functions, so numbers come first.
        if value.is_Atom and (sign := _evident_sign(value)):
            return sign
        if not value.free_symbols:
            return self._numerical_sign(value) or _evident_sign(value)
        if value.has(sp.Function) and self._is_seen_to_change(value):
            return None
        free = value.xreplace(self._free)
        sign = _evident_sign(value) or (_evident_sign(free) if free != value else None)
        for gap in self._joint:
            sign = sign or _evident_sign(sp.cancel(free / gap))
        sign = sign or self._monotone_sign(value)
        if not sign and (gap := self._without_logarithms(value)) is not None:
            return self.known_sign(gap)
        return sign

    def _is_seen_to_change(self, value: sp.Expr) -> bool:
        """Whether seeded values of the parameters show both signs."""
        if self._joint or value.has(sp.Integral, sp.Sum):
            return False
        try:
            with mp.workdps(30):
                numbers = [mp.re(self.number(value, index)) for index in range(4)]
        except (AsymptError, ZeroDivisionError):
            return False
        return min(numbers) < -1e-10 and max(numbers) > 1e-10

    def is_bounded_negative(self, value: sp.Expr) -> bool:
        """Whether an inequality makes ``value``, in the caller's symbols, negative."""
        inner = value.xreplace(self.inward) if self._free else sp.S.Zero
        return inner.has(*self._free) and self.known_sign(inner) == -1

    def _without_logarithms(self, value: sp.Expr) -> sp.Expr | None:
        """p - q, which has the same sign, if ``value`` is a multiple of log p - log q."""
        pairs = [term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(value)]
        if not all(
            isinstance(f, sp.log) and self.known_sign(f.args[0]) == 1 for _, f in pairs
        ):
            return None
        unit = sp.gcd([c for c, _ in pairs]) if len(pairs) > 1 else pairs[0][0]
        if any(abs(c / unit) > _HIGHEST_POWER for c, _ in pairs):
            return None
        up, down = (
            sp.Mul(*(f.args[0] ** abs(c / unit) for c, f in pairs if side * c > 0))
            for side in (1, -1)
        )
        return up - down

    def _monotone_sign(self, value: sp.Expr) -> int | None:
        """The sign of a function of one parameter, from its slope and an end."""
        if len(value.free_symbols) != 1 or not value.has(sp.log, sp.exp):
            return None
        (symbol,) = value.free_symbols
        smooth = [f for f in value.atoms(sp.log, sp.exp) if f.args[0].is_polynomial()]
        if not value.xreplace(dict.fromkeys(smooth, symbol)).is_polynomial():
            return None
        slope = _evident_sign(value.diff(symbol).xreplace(self._free))
        ends = self._ends.get(self.outward.get(symbol, symbol), [])
        for side, (end, is_open) in zip((1, -1), ends, strict=False):
            if slope and end.is_finite and self.is_real(value):
                edge = slope * side * value.xreplace({symbol: side * end})
                if edge.is_positive or (is_open and edge.is_zero):
                    return slope * side
        return None

    def _numerical_sign(self, value: sp.Expr) -> int | None:
        try:
            with mp.workdps(20):
                rough = evaluate(value, {})
            with mp.workdps(45):
                fine = evaluate(value, {})
        except (AsymptError, ZeroDivisionError):
            return None
        is_clear = abs(rough - fine.real) < abs(fine) * 1e-8
        is_real = abs(fine.imag) < abs(fine) * 1e-35
        return int(mp.sign(fine.real)) if is_clear and is_real else None

    def sign(self, value: sp.Expr) -> int:
        """The sign of ``value``, or a refusal that names the assumption to add."""
        if sign := self.known_sign(value):
            return sign
        if value.has(sp.I) or value.is_extended_real is False:
            raise AsymptError(f"{value} is not real, where a sign is needed")
        if not value.free_symbols:
            raise AsymptError(f"cannot tell the sign of {value}")
        _, core = sp.factor_terms(value).as_coeff_Mul()
        open_factors = [f for f in sp.Mul.make_args(core) if not self.known_sign(f)]
        core = open_factors[0] if len(open_factors) == 1 else core
        core = core.base if core.is_Pow and core.exp.is_Rational else core
        if (gap := self._without_logarithms(core)) is not None:
            core = gap
        core = -core if core.could_extract_minus_sign() else core
        minus, plus = sp.sift(
            sp.Add.make_args(core), lambda t: t.could_extract_minus_sign(), binary=True
        )
        left, right = sp.Add(*plus), -sp.Add(*minus)
        advice = f"{left} > {right} or {left} < {right}"
        if core.is_Symbol:
            advice = f"{core}=positive or {core}=negative"
        self.doubt = core
        raise UnknownSign(f"the result depends on the sign of {core}: assume {advice}")

    def is_zero(self, value: sp.Expr) -> bool:
        """Whether ``value`` vanishes wherever the assumptions hold."""
        return self._is_zero(value.xreplace(self._free))

    def is_real(self, value: sp.Expr) -> bool:
        """Whether ``value`` is real: proved, or else measured at seeded points."""
        if (known := value.is_extended_real) is not None:
            return known
        with mp.workdps(40):
            numbers = [self.number(value, index) for index in range(4)]
        return all(abs(mp.im(number)) <= 1e-30 * abs(number) for number in numbers)

    def number(
        self, value: sp.Expr, index: int, given: Mapping[sp.Symbol, Any] | None = None
    ) -> Any:
        """``value`` at the ``index``-th seeded point that the assumptions allow."""
        value = value.xreplace(self._free)
        values = {symbol: draw(symbol, index) for symbol in value.free_symbols}
        values |= {s: sp.sympify(number) for s, number in (given or {}).items()}
        return evaluate(value, values)


def _slack(name: str, is_strict: bool) -> sp.Symbol:
    return sp.Symbol(name, **{"positive" if is_strict else "nonnegative": True})


def _evident_sign(value: sp.Expr) -> int | None:
    if value.is_positive:
        return 1
    if value.is_negative:
        return -1
    if (
        value.free_symbols
        and not value.is_Atom
        and (factored := sp.factor(value)) != value
    ):
        return 1 if factored.is_positive else -1 if factored.is_negative else None
    return None
