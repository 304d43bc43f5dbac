"""A declaration as LaTeX: lines that fit the page, and a "where" list of steps."""

import textwrap
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from asympt.declaration.constructs import Call, InDoubles, Root
from asympt.declaration.kinds import (
    AsymptoticSeries,
    Declaration,
    DerivedSeries,
    Formula,
)
from asympt.emit.latex_text import text
from asympt.emit.latex_width import width
from asympt.series.step import Step, steps_of

# With its left side, a line fits the 345 pt of LaTeX's plain 10 pt article.
_LINE = 66.0
_SHORTEST_NAMED = 8.0
MOST_STEPS = 80


def _symbol(declaration: Declaration) -> str:
    return declaration.symbol or rf"\text{{{text(declaration.name)}}}"


class _Printer(LatexPrinter):
    """Numbers each unnamed step, and lists the steps in the order that they appear."""

    printmethod = "_latex"

    def __init__(self) -> None:
        super().__init__()
        self.labels: dict[Step, str] = {}

    def label(self, step: Step) -> str:
        if step not in self.labels:
            wish = step.latex or (step.name and super()._print(sp.Symbol(step.name)))
            if not wish or wish in self.labels.values():
                wish = f"s_{{{len(self.labels) + 1}}}"
            self.labels[step] = wish
        return self.labels[step]

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, Step):
            return self.label(expr)
        if isinstance(expr, InDoubles):
            inner = self.parenthesize(expr.args[0], 50)
        elif isinstance(expr, Call):
            arguments = ", ".join(map(self._print, expr.args))
            name = _symbol(expr.declaration).partition("(")[0].removesuffix(r"\left")
            inner = rf"{name}\left({arguments}\right)"
        elif isinstance(expr, Root):
            unknown, equation = self._print(expr.unknown), self._print(expr.equation)
            low, high = map(self._print, expr.args[1:])
            inner = rf"\operatorname*{{root}}_{{{low} < {unknown} < {high}}}\left[{equation}\right]"
        else:
            return super()._print(expr, **options)
        return f"{inner}^{{{options['exp']}}}" if options.get("exp") else inner

    def _print_Pow(self, expr: sp.Pow) -> str:
        label = getattr(expr.base, "latex", None) or ""
        # A prime is a superscript already.
        if ("'" in label or "^" in label) and expr.exp.is_Integer and expr.exp > 0:
            return f"{{{self._print(expr.base)}}}^{{{expr.exp}}}"
        return super()._print_Pow(expr)


def _exact(expr: sp.Expr) -> sp.Expr:
    return (
        expr.replace(InDoubles, lambda exact, _: exact) if expr.has(InDoubles) else expr
    )


class Layout:
    """Equations that share one list of steps."""

    def __init__(self) -> None:
        self.printer = _Printer()
        self._listed: set[Step] = set()

    def width(self, expr: sp.Basic) -> float:
        # A printer of its own, so that measuring gives no step a number.
        printer = _Printer()
        return width(printer.doprint(expr)) + 0.8 * len(printer.labels)

    def fitted(self, expr: sp.Expr, room: float) -> sp.Expr:
        """``expr`` with long parts named until it fits in ``room``."""
        while self.width(expr) > room:
            part = self._part_to_name(expr)
            if part is None:
                break
            with sp.evaluate(False):
                expr = expr.xreplace({part: Step(part)})
        return expr

    def _part_to_name(self, expr: sp.Expr) -> sp.Expr | None:
        """The widest sum, or failing that the widest other part, that can stand apart."""
        parts = [
            node
            for node in sp.preorder_traversal(expr)
            if node is not expr
            and isinstance(node, sp.Expr)
            and not isinstance(node, sp.Lambda)
        ]
        if expr.is_Rational and not expr.is_Integer:
            return None
        sizes = {part: self.width(part) for part in parts}
        long = [part for part in parts if sizes[part] > _SHORTEST_NAMED]
        sums = [part for part in long if part.is_Add and sizes[part] > _LINE / 4]
        return max(sums or long, key=sizes.__getitem__, default=None)

    def lines(self, left: str, terms: Sequence[sp.Expr], tail: str = "") -> list[str]:
        """``left`` (with its relation) and a sum, broken between terms."""
        room = _LINE - min(width(left), _LINE / 2)
        pieces: list[str] = []
        for term in terms:
            negative = term.could_extract_minus_sign() and not term.is_Add
            size = self.printer.doprint(
                self.fitted(-term if negative else term, room - 3)
            )
            if negative and (-term).is_Add:
                size = rf"\left({size}\right)"
            sign = "- " if negative else "+ " if pieces else ""
            rows = textwrap.wrap(size, int(room) - 6) if size.isdigit() else [size]
            pieces += [sign + rows[0], *(rf"\cdots {row}" for row in rows[1:])]
        rows = [""]
        for piece in [*pieces, tail] if tail else pieces:
            if rows[-1] and width(rows[-1] + piece) > room:
                rows.append("")
            rows[-1] = f"{rows[-1]} {piece}".strip()
        return [f"{left} {rows[0]}", *(rf"&\quad {row}" for row in rows[1:])]

    def equation(self, left: str, expr: sp.Expr) -> list[str]:
        """``left = expr``."""
        expr = _exact(expr)
        if expr.is_Rational and self.width(expr) > _LINE - 12 and not expr.is_Integer:
            expr = (
                sp.sign(expr) * Step(sp.Integer(abs(expr.p))) / Step(sp.Integer(expr.q))
            )
        terms = expr.as_ordered_terms() if expr.is_Add else [expr]
        # Lead with a positive term: 1 - R, not -R + 1.
        first = min(terms, key=lambda term: term.could_extract_minus_sign())
        terms.insert(0, terms.pop(terms.index(first)))
        return self.lines(f"{left} &=", terms)

    def where(self) -> list[str]:
        """The definitions of all the steps printed so far, and of those that they use."""
        lines = []
        while waiting := [s for s in self.printer.labels if s not in self._listed]:
            for step in waiting:
                self._listed.add(step)
                lines += self.equation(self.printer.label(step), step.definition)
        return lines


def _display(lines: Sequence[str]) -> str:
    return (
        "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}\n"
        if lines
        else ""
    )


def _with_where(layout: Layout, lines: Sequence[str]) -> str:
    where = layout.where()
    return _display(lines) + ("where\n" + _display(where)) * bool(where)


def _left_side(declaration: Declaration, printer: _Printer) -> str:
    if declaration.symbol:
        return declaration.symbol
    shown = (
        declaration.derive().parameters
        if isinstance(declaration, Formula)
        else declaration.declared()[:1]
    )
    arguments = ", ".join(map(printer.doprint, shown)) if len(shown) <= 4 else r"\dots"
    return _symbol(declaration) + rf"\left({arguments}\right)" * bool(shown)


def _too_long(count: int, declaration: Declaration, what: str) -> str:
    command = text(f"asympt latex {declaration.full_name}")
    return (
        f"\n{what} a program of {count} steps, which"
        rf" \texttt{{{command} -{{}}-all-steps}} prints." + "\n"
    )


def _formula(formula: Formula, most_steps: float) -> str:
    layout, value = Layout(), _exact(formula.derive().value)
    left = _left_side(formula, layout.printer)
    if (count := len(steps_of([value]))) > most_steps:
        return _too_long(count, formula, f"${left}$ is")
    cited = "\nCited data: fitted by the source, not derived.\n" * formula.is_cited
    return _with_where(layout, layout.equation(left, value)) + cited


def _product(coefficient: sp.Expr, monomial: sp.Expr) -> sp.Expr:
    """A term in which a bracketed coefficient stays apart from its monomial."""
    return (
        coefficient * monomial
        if monomial != 1 or not coefficient.is_Add
        else sp.UnevaluatedExpr(coefficient)
    )


def _series(series: AsymptoticSeries, derived: DerivedSeries, most_steps: float) -> str:
    layout = Layout()
    show = layout.printer.doprint
    count = derived.order + 1
    while count and len(steps_of(derived.coefficients[:count])) > most_steps:
        count -= 1
    left = _left_side(series, layout.printer)
    limit = rf"\qquad ({show(derived.parameters[0])} \to {show(series.point)})"
    is_plain = all(c.is_Rational and layout.width(c) < 24 for c in derived.coefficients)
    is_geometric = derived.order > 0 and len(set(derived.gaps[:-1])) == 1
    common = derived.monomials[0]
    if is_geometric and not (is_plain and not common.has(sp.Function)):
        gap = show(derived.gaps[0])
        factor = show(layout.fitted(common, _LINE / 2)) * (common != 1)
        total = rf"{factor} \sum_{{j=0}}^{{{derived.order}}} c_j \left({gap}\right)^j"
        rest = rf"+ O\left({show(derived.remainder)}\right) {limit}"
        joint = " " if width(left + total + rest) < _LINE else " \\\\\n&\\quad "
        head = [f"{left} &= {total}{joint}{rest}"]
        numbered = enumerate(derived.coefficients[:count])
        body = [line for j, c in numbered for line in layout.equation(f"c_{{{j}}}", c)]
        latex = _display(head) + "with\n" * bool(body) + _with_where(layout, body)
    else:
        pairs = zip(derived.coefficients[:count], derived.monomials, strict=False)
        terms = [_product(c, monomial) for c, monomial in pairs if c != 0] or [
            sp.S.Zero
        ]
        remainder = (*derived.monomials, derived.remainder)[count]
        rest = rf"+ O\left({show(remainder)}\right) {limit}" * (remainder != 0)
        latex = _with_where(layout, layout.lines(f"{left} &=", terms, rest))
    if count <= derived.order:
        total_steps = len(steps_of(derived.coefficients))
        latex += _too_long(
            total_steps, series, f"Coefficients {count} to {derived.order} need"
        )
    if series.enveloping:
        latex += "\nProved: each remainder lies between zero and the next term. "
        latex += text(series.enveloping) + "\n"
    return latex


def declaration_latex(
    declaration: Declaration, order: int | None = None, most_steps: float = MOST_STEPS
) -> str:
    """The displayed formulas of a declaration, with at most ``most_steps`` steps."""
    if isinstance(declaration, AsymptoticSeries):
        return _series(declaration, declaration.derive(order), most_steps)
    assert isinstance(declaration, Formula)
    return _formula(declaration, most_steps)
