"""SymPy expressions as the statements of one Python function."""

import keyword
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import sympy as sp

from asympt.declaration.constructs import Call, InDoubles, Root
from asympt.emit.breaks import exact_at_breaks
from asympt.emit.constants import double_literal, integer_literal
from asympt.emit.dialects import MPMATH_CONSTANTS, NUMPY, RESERVED, Dialect
from asympt.emit.package import natural_key
from asympt.emit.stabilise import ExpTimesPowers, Horner, as_horner, stabilise
from asympt.emit.wide import WideProduct
from asympt.errors import AsymptError
from asympt.step import Step, steps_of

_SUM, _PRODUCT, _ATOM = range(3)
# Longer chains of operators overflow the stacks of compilers and type checkers.
_LONGEST_SUM = 40
_BINDERS = (sp.Integral, sp.Sum, Root, sp.Piecewise)


@dataclass
class Unit:
    """Where kernels are written. Formulas of ``topic`` are called, others written out."""

    dialect: Dialect
    topic: str | None = None
    definitions: list[str] = field(default_factory=list)


class Kernel:
    """A private function under construction: each step and repeat is assigned once."""

    def __init__(
        self, unit: Unit, name: str, arguments: Mapping[sp.Basic, str]
    ) -> None:
        self.unit, self.name = unit, name
        self.lines: list[str] = []
        self._doubles = unit.dialect is NUMPY
        self._names = dict(arguments)
        self._arguments = list(arguments.values())
        self._taken = {*RESERVED, *arguments.values(), "terms", "coefficients"}
        self._uses: Counter[sp.Basic] = Counter()
        self._definitions: dict[Step, sp.Basic] = {}
        self._numbers: Counter[str] = Counter()

    def finish(self, result: str, returns: str = "Real", extra: str = "") -> None:
        """Add the function, returning ``result``, to its unit."""
        arguments = [f"{name}: Real" for name in self._arguments] + [extra] * bool(
            extra
        )
        header = f"def {self.name}({', '.join(arguments)}) -> {returns}:"
        self.unit.definitions.append(
            "\n    ".join([header, *self.lines, f"return {result}"])
        )

    def write(self, exprs: Iterable[sp.Basic]) -> list[str]:
        """Python for each expression, after the assignments that it needs."""
        stable = [self._stable(expr) for expr in exprs]
        for expr in stable:
            self._count(expr)
        return [self._print(expr) for expr in stable]

    def _stable(self, expr: sp.Basic) -> sp.Basic:
        return exact_at_breaks(stabilise(expr, self._doubles))

    def _is_folded(self, expr: sp.Basic) -> bool:
        return self._doubles and isinstance(expr, sp.Expr) and not expr.free_symbols

    def _count(self, expr: sp.Basic) -> None:
        pending = [expr]
        while pending:
            node = pending.pop()
            if node in self._names or node.is_Number:
                continue
            self._uses[node] += 1
            if self._uses[node] > 1:
                continue
            if isinstance(node, Step):
                if not self._is_folded(node):
                    self._definitions[node] = self._stable_definition(node)
                    pending.append(self._definitions[node])
            elif not isinstance(node, _BINDERS):
                pending.extend(_operands(node))

    def _stable_definition(self, step: Step) -> sp.Basic:
        if not step.definition.has(sp.Function, *_BINDERS):
            return step.definition
        return self._stable(step.definition)

    def _fresh(self, wish: str | None) -> str:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", wish or "").strip("_")
        usable = stem.isidentifier() and stem not in ("l", "I", "O")
        name = stem if usable and not keyword.iskeyword(stem) else ""
        stem = f"{stem}_" if stem.isidentifier() else "s"
        while not name or name in self._taken:
            self._numbers[stem] += 1
            name = f"{stem}{self._numbers[stem]}"
        self._taken.add(name)
        return name

    def _assign(self, text: str, wish: str | None = None) -> str:
        name = self._fresh(wish)
        self.lines.append(f"{name} = {text}")
        return name

    def _print(self, expr: sp.Basic, binding: int = _SUM) -> str:
        """``expr`` as an operand that binds at least as tightly as ``binding``."""
        if expr in self._names:
            return self._names[expr]
        if isinstance(expr, Step) and not self._is_folded(expr):
            return self._step(expr)
        text, own = self._spell(expr)
        is_plain = expr.is_Mul and expr.as_coeff_Mul()[1].is_Symbol
        if (
            self._uses[expr] > 1
            and expr.args
            and not (is_plain or self._is_folded(expr))
        ):
            self._names[expr] = self._assign(text)
            return self._names[expr]
        return text if own >= binding else f"({text})"

    def _step(self, step: Step) -> str:
        # Without recursion, since a chain of steps may be thousands deep.
        pending = [step]
        while pending:
            top = pending[-1]
            if top not in self._definitions:
                self._uses.pop(top, None)
                self._count(top)
            if waiting := [s for s in self._eager_steps(top) if s not in self._names]:
                pending.extend(sorted(waiting, key=Step.sort_key))
                continue
            if pending.pop() not in self._names:
                text = self._print(self._definitions[top])
                is_alias = text.isidentifier() and top.name is None
                self._names[top] = text if is_alias else self._assign(text, top.name)
        return self._names[step]

    def _eager_steps(self, step: Step) -> set[Step]:
        found, pending = set(), [self._definitions[step]]
        while pending:
            node = pending.pop()
            if isinstance(node, Step):
                if not self._is_folded(node):
                    found.add(node)
            elif not isinstance(node, _BINDERS):
                pending.extend(node.args)
        return found

    def _spell(self, expr: sp.Basic) -> tuple[str, int]:
        if self._is_folded(expr):
            text = double_literal(expr)
            return text, _SUM if text.startswith("-") else _ATOM
        if expr.is_Integer:
            return integer_literal(expr.p), _SUM if expr.p < 0 else _ATOM
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or expr.is_Rational or (expr.is_Pow and expr.exp.is_negative):
            negative, text = self._signed_product(expr)
            return (f"-{text}", _SUM) if negative else (text, _PRODUCT)
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        if isinstance(expr, sp.logic.boolalg.Boolean) and not expr.is_Symbol:
            return self._condition(expr), _SUM
        if isinstance(expr, sp.Piecewise):
            return self._piecewise(expr), _ATOM
        if isinstance(expr, _BINDERS):
            return self._bound(expr), _ATOM
        if type(expr).__name__ in MPMATH_CONSTANTS:
            return MPMATH_CONSTANTS[type(expr).__name__], _ATOM
        return self._function(expr), _ATOM

    def _sum(self, total: sp.Add) -> tuple[str, int]:
        if self._doubles and len(total.args) > 3 and total.has(sp.Pow):
            horner = as_horner(total) if not total.has(Step) else None
            if horner is not None:
                return self._spell(horner)
        terms = list(total.args)
        if self._doubles:
            constant, rest = _split(terms)
            terms = [*rest, sp.Add(*constant)] if constant else rest
        parts = [self._signed_product(term) for term in terms]
        parts.sort(
            key=lambda part: (part[0], natural_key(part[1].lstrip("0123456789.* ")))
        )
        text = "-" * parts[0][0] + parts[0][1]
        for count, (negative, term) in enumerate(parts[1:], start=1):
            text = text if count % _LONGEST_SUM else self._assign(text)
            text += f" {'-' if negative else '+'} {term}"
        return text, _SUM

    def _signed_product(self, product: sp.Expr) -> tuple[bool, str]:
        if product in self._names:
            return False, self._names[product]
        above, below = [], []
        if self._doubles:
            constant, factors = _split(sp.Mul.make_args(product))
            number = double_literal(sp.Mul(*constant)) if constant else "1.0"
            negative, leading, divisor = number.startswith("-"), number.lstrip("-"), "1"
        else:
            ratio, rest = product.as_coeff_Mul(rational=True)
            factors = [] if rest == 1 else list(sp.Mul.make_args(rest))
            negative, leading = ratio.p < 0, integer_literal(abs(ratio.p))
            divisor = integer_literal(ratio.q)
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(self._print(factor.base**-factor.exp, _ATOM))
            elif factor.is_Pow and factor.exp.is_negative:
                above.append(self._power(factor.base, factor.exp)[0])
            else:
                above.append(self._print(factor, _PRODUCT))
        above.sort(key=natural_key)
        below.sort(key=natural_key)
        if not above and not self._doubles and divisor != "1":
            leading = f"mp.mpf({leading})"
        above = above if above and leading in ("1", "1.0") else [leading, *above]
        below = below if divisor == "1" else [divisor, *below]
        # One divisor at a time: their product could overflow when the quotient does not.
        return negative, " / ".join([" * ".join(above), *below])

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, int]:
        module = self.unit.dialect.module
        if exponent is sp.S.Half:
            return f"{module}.sqrt({self._print(base)})", _ATOM
        if self._doubles and exponent.is_Integer and 2 < exponent <= 64:
            return f"_rt.power({self._print(base)}, {exponent})", _ATOM
        power = str(exponent) if exponent.is_Integer else self._print(exponent, _ATOM)
        operand = self._print(base, _ATOM)
        return f"{f'({operand})' if base.is_Pow else operand} ** {power}", _ATOM

    def _function(self, expr: sp.Basic) -> str:
        name, args = type(expr).__name__, expr.args
        if isinstance(expr, Call):
            if expr.declaration.topic != self.unit.topic:
                return f"({self.write([expr.written_out()])[0]})"
            cast = "np.float64({})" if self._doubles else "mp.mpf({})"
            values = [
                self._print(a) if a.free_symbols else cast.format(self._print(a))
                for a in args
            ]
            return f"_{name}({', '.join(values)})"
        if isinstance(expr, InDoubles):
            return f"({self.write([expr])[0]})"
        if isinstance(expr, Horner):
            t, *coefficients = map(self._print, args)
            return f"_rt.horner(({', '.join(coefficients)}), {t})"
        if isinstance(expr, ExpTimesPowers):
            exponent, *rest = map(self._print, args)
            pairs = "".join(
                f", ({b}, {k})" for b, k in zip(rest[::2], rest[1::2], strict=True)
            )
            return (
                f"_rt.exp_times_powers({exponent}{pairs})"
                if rest
                else f"np.exp({exponent})"
            )
        if isinstance(expr, WideProduct):
            exponent, *rest = map(self._print, (args[0], *args[2:]))
            listed = [f"({b}, {k})" for b, k in zip(rest[::2], rest[1::2], strict=True)]
            powers, gammas = ", ".join(listed[: args[1]]), ", ".join(listed[args[1] :])
            return f"_rt.wide_product({exponent}, [{powers}], [{gammas}])"
        if (name, args[:1]) in (("polygamma", (0,)), ("polylog", (2,))):
            name, args = "digamma" if name == "polygamma" else "dilogarithm", args[1:]
        is_chain = name in ("Min", "Max")
        template = self.unit.dialect.functions.get((name, 2 if is_chain else len(args)))
        if name == "polygamma" and not (args[0].is_integer or args[0].free_symbols):
            template = None
        if template is None:
            raise AsymptError(f"{self.unit.dialect.title} has no function for {expr}")
        values = [self._print(argument) for argument in args]
        if is_chain:
            return reduce(template.format, sorted(values))
        # A name needs no brackets.
        for index, value in enumerate(values):
            if value.isidentifier():
                template = re.sub(
                    rf"(?<=[ (-])\(\{{{index}\}}\)", f"{{{index}}}", template
                )
        return template.format(*values)

    def _condition(self, condition: sp.Basic) -> str:
        if condition in (sp.true, sp.false):
            return str(bool(condition))
        if condition.is_Relational:
            left, right = map(self._print, condition.args)
            return f"{left} {condition.rel_op} {right}"
        if isinstance(condition, sp.Not | sp.ITE | sp.Xor | sp.Implies):
            condition = condition.to_nnf()
            if condition.is_Relational:
                return self._condition(condition)
        if not isinstance(condition, sp.And | sp.Or):
            raise AsymptError(f"cannot write the condition {condition}")
        parts = sorted(f"({self._condition(part)})" for part in condition.args)
        return (" & " if isinstance(condition, sp.And) else " | ").join(parts)

    def _inputs(
        self, exprs: Sequence[sp.Basic], bound: set[sp.Symbol]
    ) -> list[sp.Basic]:
        """The symbols and ready steps that ``exprs`` take from this function."""
        found: set[sp.Basic] = set()
        for expr in exprs:
            inner = [s for s in steps_of([expr], self._names) if not self._is_folded(s)]
            for part in (expr, *(step.definition for step in inner)):
                found |= {a for a in part.atoms() if a in self._names} - bound
        return sorted(found, key=lambda item: natural_key(self._names[item]))

    def _inner(
        self, kind: str, expr: sp.Basic, inputs: list[sp.Basic], bound: list[sp.Symbol]
    ) -> str:
        """A function of the ``bound`` variables and ``inputs`` that gives ``expr``."""
        arguments = {symbol: self._fresh(symbol.name) for symbol in bound}
        arguments |= {item: self._names[item] for item in inputs}
        self._numbers[kind] += 1
        inner = Kernel(self.unit, f"{self.name}_{kind}{self._numbers[kind]}", arguments)
        (text,) = inner.write([expr])
        inner.finish(text)
        return inner.name

    def _piecewise(self, expr: sp.Piecewise) -> str:
        conditions = self.write(pair.cond for pair in expr.args)
        inputs = self._inputs([pair.expr for pair in expr.args], set())
        cases = [self._inner("case", pair.expr, inputs, []) for pair in expr.args]
        names = "".join(f"{self._names[item]}, " for item in inputs).strip()
        pairs = list(zip(conditions, cases, strict=True))
        if self._doubles:
            return f"_rt.select([{names[:-1]}], {', '.join(f'({c}, {f})' for c, f in pairs)})"
        text = "mp.nan"
        for condition, case in reversed(pairs):
            call = f"{case}({names[:-1]})"
            text = call if condition == "True" else f"{call} if {condition} else {text}"
        return f"mp.mpmathify({text})"

    def _bound(self, expr: sp.Basic) -> str:
        if isinstance(expr, Root):
            routine, kind, body = "root", "equation", expr.equation
            variable, (low, high) = expr.unknown, expr.args[1:]
        else:
            if len(expr.limits[-1]) != 3:
                raise AsymptError(f"{expr} needs both limits")
            variable, low, high = expr.limits[-1]
            body = (
                expr.func(expr.function, *expr.limits[:-1])
                if expr.limits[1:]
                else expr.function
            )
            is_sum = isinstance(expr, sp.Sum)
            routine, kind = (
                ("summation", "term") if is_sum else ("integral", "integrand")
            )
            if is_sum and low == -sp.oo:
                return f"({self.write([_upward(body, variable, high)])[0]})"
        ends = self.write([low, high])
        # What does not change with the variable is computed once, outside.
        for step in steps_of([body], self._names):
            if step.free_symbols <= self._names.keys() - {variable}:
                self._print(step)
        inputs = self._inputs([body], {variable})
        function = self._inner(kind, body, inputs, [variable])
        return (
            f"_rt.{routine}({', '.join([function, *ends, *map(self._print, inputs)])})"
        )


def _operands(expr: sp.Basic) -> Sequence[sp.Basic]:
    """What is printed on its own inside ``expr``: not a term, nor a reciprocal."""
    if not (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_negative)):
        return expr.args
    operands = []
    for factor in (f for t in sp.Add.make_args(expr) for f in sp.Mul.make_args(t)):
        if not (factor.is_Pow and factor.exp.is_negative):
            operands.append(factor)
        elif factor.exp.is_Rational:
            operands.append(factor.base**-factor.exp)
        else:
            operands += factor.args
    return operands


def _split(parts: Iterable[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The constant parts, and the others."""
    varying, constant = sp.sift(
        parts, lambda part: bool(part.free_symbols), binary=True
    )
    return constant, varying


def _upward(term: sp.Expr, index: sp.Symbol, last: sp.Expr) -> sp.Expr:
    """A sum from −∞ to ``last``, as sums that run up to ∞."""
    mirrored = term.subs(index, -index)
    if last != sp.oo:
        return sp.Sum(mirrored, (index, -last, sp.oo))
    return sp.Sum(term, (index, 0, sp.oo)) + sp.Sum(mirrored, (index, 1, sp.oo))
