"""The contract that a generated function states in its docstring."""

import textwrap
from collections.abc import Sequence

import sympy as sp

from asympt.declaration.kinds import (
    AsymptoticSeries,
    Declaration,
    DerivedFormula,
    DerivedSeries,
    Formula,
)
from asympt.declaration.parameter import Parameter
from asympt.emit.dialects import NUMPY, Dialect
from asympt.step import steps_of

_WIDTH = 80
_LONGEST_FORMULA = 240


def _escaped(text: str) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _wrapped(paragraph: str) -> list[str]:
    """Lines of a docstring that hold ``paragraph`` as text, whatever it contains."""
    text = " ".join(paragraph.split())
    for width in range(_WIDTH - 3, 0, -6):
        lines = [_escaped(line) for line in textwrap.wrap(text, width)]
        if all(
            len(line.encode()) < 2 * _WIDTH and len(line) < _WIDTH - 2 for line in lines
        ):
            break
    return lines


def docstring(paragraphs: Sequence[str], example: Sequence[str] = ()) -> str:
    """A docstring indented for a function body."""
    blocks = [_wrapped(paragraph) for paragraph in paragraphs if paragraph.strip()]
    body = "\n\n".join("\n".join(lines) for lines in [*blocks, example] if lines)
    return textwrap.indent(f'"""{body}\n"""', "    ")


def _short(expr: sp.Expr) -> str | None:
    steps = steps_of([expr])
    if len(steps) > 6 or not all(step.name for step in steps):
        return None
    parts = [str(expr), *(f"{step} = {step.definition}" for step in steps)]
    text = ", where ".join([parts[0], ", ".join(parts[1:])]) if steps else parts[0]
    return text if len(text) <= _LONGEST_FORMULA else None


def formula_paragraphs(formula: Formula, derived: DerivedFormula) -> list[str]:
    """What a formula computes."""
    text = _short(derived.value)
    return [
        f"{formula.title}.",
        formula.description,
        f"Computes {text}." if text else "",
        "Cited data: not derived, and checked only for rounding." * formula.is_cited,
    ]


def sum_text(monomials: Sequence[sp.Expr]) -> str:
    """Such as c_0*log(x) + c_1 + c_2/x."""
    terms = []
    for k, monomial in enumerate(monomials):
        text = f"({monomial})" if monomial.is_Add else str(monomial)
        is_quotient = text == "1" or text.startswith("1/")
        terms.append(f"c_{k}{text[1:]}" if is_quotient else f"c_{k}*{text}")
    return " + ".join(terms)


def series_paragraphs(series: AsymptoticSeries, derived: DerivedSeries) -> list[str]:
    """What a partial sum is, and what is known of its remainder."""
    start = sum_text(derived.monomials[:3])
    claim = (
        f"Proved: the remainder lies between zero and the next term. {series.proof}"
        if series.enveloping
        else "The remainder is of the size of the next term near the limit; no bound"
        " is proved."
    )
    return [
        f"{series.title}.",
        series.description,
        f"Sums terms 0 to order of the expansion as {series.variable} -> {series.point}:"
        f" {start} + ..., where order is at most {derived.order}.",
        claim,
    ]


def domain_paragraphs(
    declaration: Declaration, parameters: Sequence[Parameter], dialect: Dialect
) -> list[str]:
    """Where a function is defined, how well it is computed, and its source."""
    limited = [
        p for p in parameters if p.low.is_finite or p.high.is_finite or p.is_integer
    ]
    limits = [p.describe() for p in limited]
    limits += map(str, declaration.conditions(parameters))
    limits += ["the others real"] * (0 < len(limited) < len(parameters))
    domain = f"Domain: {'; '.join(limits) or 'real arguments'}. " * bool(parameters)
    if dialect is NUMPY:
        narrowed = [f"{p.name} in {list(p.measured)}" for p in parameters if p.measured]
        behaviour = "Arguments broadcast, and the result is NaN outside the domain."
        domain += behaviour * bool(parameters)
        if narrowed:
            domain += (
                f" Doubles hold their digits for {', '.join(narrowed)}; beyond, the"
                " mpmath twin computes each point, which is much slower."
            )
    else:
        domain += "Outside it, ValueError is raised. " * bool(parameters)
        domain += "The precision rises until the result settles to mp.dps digits."
    return [domain, f"Source: {declaration.source}" * bool(declaration.source)]
