"""The pieces as one standalone module, and as one SymPy expression."""

import math
from collections import Counter
from collections.abc import Sequence

import sympy as sp

from asympt.emit.dialects import NUMPY
from asympt.emit.docstring import docstring
from asympt.emit.kernel import Kernel, Unit
from asympt.emit.standalone import standalone_code
from asympt.piecewise.pieces import Piece

LOCAL_NAMES = ("pieces", "result", "inside", "piece")

_FUNCTION = """\
def {name}({x}: ArrayLike) -> Array:
{docstring}
    if np.iscomplexobj({x}):
        raise TypeError("{x} must be real")
    {x} = np.asarray({x}, dtype=np.float64)
    pieces = (
{rows}
    )
    result = np.full({x}.shape, np.nan)
    with np.errstate(all="ignore"):
        for inside, piece in pieces:
            if inside.any():
                result[inside] = piece({x}[inside])
    return result[()]
"""


def _literal(number: float) -> str:
    return repr(number) if math.isfinite(number) else "-" * (number < 0) + "np.inf"


def function_code(
    name: str, x: sp.Symbol, pieces: Sequence[Piece], paragraphs: Sequence[str]
) -> str:
    """Unformatted source that defines the function ``name``."""
    unit, rows, top = Unit(NUMPY), [], max(piece.high for piece in pieces)
    kernels: dict[sp.Expr, str] = {}
    counts: Counter[str] = Counter()
    for piece in pieces:
        if piece.expr not in kernels:
            counts[piece.kind] += 1
            number = f"_{counts[piece.kind]}" * (piece.kind != "formula")
            kernel = Kernel(unit, f"_{name}_{piece.kind}{number}", {x: x.name})
            kernel.lines.append(f'"""{piece.method[0].upper()}{piece.method[1:]}."""')
            kernel.finish(kernel.write([piece.expr])[0])
            kernels[piece.expr] = kernel.name
        low, high = _literal(piece.low), _literal(piece.high)
        inside = f"({x} >= {low}) & ({x} {'<=' if piece.high == top else '<'} {high})"
        inside = f"{x} == {low}" if piece.kind == "value" else inside
        rows.append(f"        ({inside}, {kernels[piece.expr]}),")
    fields = {"docstring": docstring(paragraphs), "rows": "\n".join(rows)}
    return standalone_code(
        [_FUNCTION.format(name=name, x=x, **fields), *unit.definitions]
    )


def as_piecewise(x: sp.Symbol, pieces: Sequence[Piece]) -> sp.Expr:
    """The pieces as an expression that holds inside the domain."""
    ranges = [piece for piece in pieces if piece.kind != "value"]
    cases = [
        (piece.expr, sp.Eq(x, sp.S(piece.low), evaluate=False))
        if math.isinf(piece.low)
        else (piece.expr, sp.Eq(x, sp.Rational(piece.low)))
        for piece in pieces[len(ranges) :]
    ]
    cases += [(piece.expr, x < sp.Rational(piece.high)) for piece in ranges[:-1]]
    return sp.Piecewise(*cases, (ranges[-1].expr, True))
