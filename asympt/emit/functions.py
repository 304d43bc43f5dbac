"""The public functions of a declaration, with their kernels, in one dialect."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from asympt.declaration.constructs import has_integral
from asympt.declaration.kinds import (
    AsymptoticSeries,
    Declaration,
    DerivedSeries,
    Formula,
)
from asympt.declaration.parameter import Parameter
from asympt.emit import docstring as doc
from asympt.emit.dialects import NUMPY, RESERVED, Dialect
from asympt.emit.kernel import Kernel, Unit
from asympt.errors import AsymptError
from asympt.step import steps_of

_FEWEST_SHARED_STEPS = 150


@dataclass(frozen=True)
class Example:
    """Arguments as Python, and the result there to eight digits."""

    arguments: Sequence[str]
    result: str


def _kernel(unit: Unit, name: str, parameters: Sequence[Parameter]) -> Kernel:
    return Kernel(unit, name, {p: p.name for p in parameters})


def _tuple(items: Sequence[str]) -> str:
    return f"({', '.join(items)}{',' * (len(items) == 1)})"


def _interval(parameter: Parameter, is_narrowed: bool) -> str:
    fields, ends = [repr(parameter.name)], "[]"
    if parameter.low.is_finite:
        fields.append(f"low={float(parameter.low)!r}")
        ends = "(["[parameter.includes_low] + ends[1]
    if parameter.high.is_finite:
        fields.append(f"high={float(parameter.high)!r}")
        ends = ends[0] + ")]"[parameter.includes_high]
    fields += [f"ends={ends!r}"] * (ends != "[]") + ["whole=True"] * bool(
        parameter.is_integer
    )
    if parameter.measured and is_narrowed:
        measured = repr(tuple(map(float, parameter.measured)))
        fields.append(f"measured={measured.replace('inf', 'np.inf')}")
    return f"_rt.Interval({', '.join(fields)})"


def _define_domain(
    unit: Unit, name: str, declaration: Declaration, parameters: Sequence[Parameter]
) -> None:
    narrowed = set(parameters) if unit.dialect is NUMPY else set()
    if (
        narrowed
        and isinstance(declaration, AsymptoticSeries)
        and name == declaration.name
    ):
        # The coefficients turn to mpmath by themselves, once for many values of the sum.
        narrowed &= sp.Tuple(*declaration.derive().monomials).free_symbols
    fields = [_interval(parameter, parameter in narrowed) for parameter in parameters]
    if conditions := declaration.conditions(parameters):
        kernel = _kernel(unit, f"_{name}_requires", parameters)
        kernel.finish(kernel.write([sp.And(*conditions)])[0])
        fields.append(f"requires={kernel.name}")
    if unit.dialect is not NUMPY and isinstance(declaration, Formula):
        fields += ["integrates=True"] * has_integral(declaration.derive().results)
    unit.definitions.append(f"_{name}_domain = _rt.Domain({', '.join(fields)})")


def _default(parameter: Parameter, dialect: Dialect) -> str:
    value = parameter.default
    if value is None:
        return ""
    if dialect is NUMPY:
        return f" = {float(value)!r}"
    if not value.is_Rational:
        raise AsymptError(f"the default of {parameter.name} must be rational")
    return f" = {value}" if value.is_Integer else f' = "{value}"'


def _example_lines(name: str, example: Example, dialect: Dialect) -> list[str]:
    arguments = ", ".join(example.arguments)
    lines = [f">>> value = {name}({arguments})"]
    if len(lines[0]) > 78:
        rows = textwrap.wrap(arguments, 68)
        lines = [f">>> value = {name}(", *(f"...     {row}" for row in rows), "... )"]
    value = "value" if dialect is NUMPY else "float(value)"
    return [*lines, f'>>> print(f"{{{value}:.8g}}")', example.result]


def _define_public(
    unit: Unit,
    name: str,
    declaration: Declaration,
    parameters: Sequence[Parameter],
    paragraphs: list[str],
    call: str,
    order: int | None = None,
    example: Example | None = None,
) -> None:
    taken = RESERVED | (
        {"order", "terms", "coefficients"} if order is not None else set()
    )
    for used in (name, *(p.name for p in parameters)):
        if used in taken:
            raise AsymptError(f"generated code needs the name {used!r}: choose another")
    kind, result = ("ArrayLike", "Array") if unit.dialect is NUMPY else ("Real", "Real")
    if call.startswith("stack") and unit.dialect is not NUMPY:
        result = "list[Real]"
    arguments = [f"{p.name}: {kind}{_default(p, unit.dialect)}" for p in parameters]
    arguments += [] if order is None else ["*", f"order: int = {order}"]
    text = doc.docstring(
        paragraphs + doc.domain_paragraphs(declaration, parameters, unit.dialect),
        _example_lines(name, example, unit.dialect) if example else (),
    )
    unit.definitions.append(
        f"def {name}({', '.join(arguments)}) -> {result}:\n{text}\n"
        f"    return _{name}_domain.{call}"
    )
    _define_domain(unit, name, declaration, parameters)


def _passed(parameters: Sequence[Parameter]) -> str:
    return "".join(f", {parameter.name}" for parameter in parameters)


def write_formula(unit: Unit, formula: Formula, example: Example | None = None) -> None:
    """Add a formula's function to ``unit``."""
    derived, name = formula.derive(), formula.name
    paragraphs = doc.formula_paragraphs(formula, derived)
    call = f"evaluate(_{name}{_passed(derived.parameters)})"
    _define_public(
        unit, name, formula, derived.parameters, paragraphs, call, None, example
    )
    kernel = _kernel(unit, f"_{name}", derived.parameters)
    kernel.finish(kernel.write([derived.value])[0])


def write_series(
    unit: Unit,
    series: AsymptoticSeries,
    order: int,
    example: Example | None = None,
    group: Sequence[AsymptoticSeries] = (),
) -> None:
    """Add a series' partial sum, coefficients and any proved bound to ``unit``.

    The series in ``group`` get their coefficients from one shared program.
    """
    derived, name = series.derive(order), series.name
    count = f"_rt.term_count(order, {order})"
    inputs = derived.coefficient_parameters
    _define_public(
        unit,
        name,
        series,
        derived.parameters,
        doc.series_paragraphs(series, derived),
        f"evaluate(_{name}{_passed(derived.parameters)}, terms={count})",
        order,
        example,
    )
    _define_sum(unit, name, derived)
    _define_public(
        unit,
        f"{name}_coefficients",
        series,
        inputs,
        [f"The coefficients c_0 to c_order of {name}, in the first index."],
        f"stack(_{name}_coefficients, {count}{_passed(inputs)})",
        order,
    )
    _define_coefficients(unit, series, derived, group)
    if series.enveloping:
        _define_bound(unit, series, order, count)


def _define_sum(unit: Unit, name: str, derived: DerivedSeries) -> None:
    kernel = _kernel(unit, f"_{name}", derived.parameters)
    inputs = _passed(derived.coefficient_parameters)[2:]
    call = f"_{name}_coefficients({inputs})[:terms]"
    if unit.dialect is NUMPY and any(
        p.measured for p in derived.coefficient_parameters
    ):
        call = f"tuple({name}_coefficients({inputs}, order=terms - 1))"
    kernel.lines.append(f"coefficients = {call}")
    if len(set(derived.gaps[:-1])) == 1:
        common = derived.monomials[0]
        factor, t = kernel.write([common, derived.gaps[0]])
        total = f"_rt.horner(coefficients, {t})"
    else:
        factors = [set(sp.Mul.make_args(monomial)) for monomial in derived.monomials]
        shared = set.intersection(*factors)
        common = sp.Mul(*shared)
        factor, *rest = kernel.write(
            [common, *(sp.Mul(*(f - shared)) for f in factors)]
        )
        total = f"_rt.dot(coefficients, {_tuple(rest)})"
    factor = f"({factor})" if common.is_Add else factor
    kernel.finish(total if common == 1 else f"{factor} * {total}", extra="terms: int")


def _define_coefficients(
    unit: Unit,
    series: AsymptoticSeries,
    derived: DerivedSeries,
    group: Sequence[AsymptoticSeries],
) -> None:
    inputs = derived.coefficient_parameters
    kernel = _kernel(unit, f"_{series.name}_coefficients", inputs)
    if not group:
        kernel.finish(_tuple(kernel.write(derived.coefficients)), "tuple[Real, ...]")
        return
    shared = _kernel(unit, f"_{group[0].name}_and_others", inputs)
    call = (
        f"{shared.name}({_passed(inputs)[2:]})"
        if unit.dialect is NUMPY
        else f"_rt.shared({shared.name}{_passed(inputs)})"
    )
    kernel.finish(f"{call}[{series.name!r}]", "tuple[Real, ...]")
    if series is group[0]:
        rows = [
            f"{member.name!r}: {_tuple(shared.write(member.derive().coefficients))}"
            for member in group
        ]
        shared.finish(f"{{{', '.join(rows)}}}", "dict[str, tuple[Real, ...]]")


def _define_bound(unit: Unit, series: AsymptoticSeries, order: int, count: str) -> None:
    longer, name = series.derive(order + 1), f"{series.name}_bound"
    paragraphs = [
        f"A proved bound on the error of {series.name} at the same order.",
        "It is the size of the first term left out, and leaves rounding aside.",
    ]
    call = f"evaluate(_{name}{_passed(longer.parameters)}, terms={count})"
    _define_public(unit, name, series, longer.parameters, paragraphs, call, order)
    kernel = _kernel(unit, f"_{name}", longer.parameters)
    absolute = "np.abs" if unit.dialect is NUMPY else "mp.fabs"
    pairs = list(zip(longer.coefficients, longer.monomials, strict=True))[1:]
    terms = kernel.write(coefficient * monomial for coefficient, monomial in pairs)
    kernel.finish(f"{absolute}({_tuple(terms)}[terms - 1])", extra="terms: int")


def write_scale(unit: Unit, derived: DerivedSeries) -> None:
    """Add ``_scale``: the monomials of a series and, last, that of its remainder."""
    kernel = _kernel(unit, "_scale", derived.parameters)
    items = kernel.write([*derived.monomials, derived.remainder])
    kernel.finish(_tuple(items), "tuple[Real, ...]")


def sharing_groups(
    declarations: Sequence[Declaration],
) -> Mapping[Declaration, list[AsymptoticSeries]]:
    """For each series that has most of its steps in common with others, all of them."""
    groups: list[tuple[set[sp.Basic], list[AsymptoticSeries]]] = []
    for series in declarations:
        if not isinstance(series, AsymptoticSeries):
            continue
        derived = series.derive()
        steps = set(steps_of(derived.coefficients))
        for known, members in groups:
            alike = members[0].derive().coefficient_parameters
            least = max(_FEWEST_SHARED_STEPS, len(steps | known) / 2)
            if alike == derived.coefficient_parameters and len(steps & known) >= least:
                known |= steps
                members.append(series)
                break
        else:
            groups.append((steps, [series]))
    return {s: members for _, members in groups if members[1:] for s in members}
