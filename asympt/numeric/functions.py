"""mpmath's counterpart of each SymPy function, and the arguments that it can take."""

from collections.abc import Callable
from typing import Any

import mpmath as mp

from asympt.numeric.limits import NeedsBits, NoValue


def _erf(z: Any) -> Any:
    if z.imag or abs(z) < 4:
        return mp.erf(z)
    # Only the leading digits of erfc show, and those are quick to find.
    with mp.workprec(int(max(mp.mp.prec + 20 - 1.44 * z * z, 30))):
        tail = mp.erfc(abs(z))
    return mp.sign(z) * (1 - tail)


def _erfc(z: Any) -> Any:
    return 1 - _erf(z) if not z.imag and z.real < -4 else mp.erfc(z)


def _erfcinv(y: Any) -> Any:
    if isinstance(y, mp.mpc) or not 0 < y < 2:
        raise NeedsBits("the inverse error function is outside its domain")
    if y > 1:
        return -_erfcinv(2 - y)
    if y > 0.01:
        return mp.erfinv(1 - y)
    # Newton's method on log erfc, which is concave, from the right of the root.
    with mp.extraprec(mp.mag(mp.log(y)) + 20):
        target = mp.log(y)
        z = mp.sqrt(-target)
        while True:
            tail = mp.erfc(z)
            step = (mp.log(tail) - target) * tail * mp.exp(z * z) * mp.sqrt(mp.pi) / 2
            z += step
            if (step / z) ** 2 < mp.eps:
                return z


def _erfinv(y: Any) -> Any:
    return mp.erfinv(y) if abs(y) < 0.9 and not y.imag else _erfcinv(1 - y)


def _polygamma(order: Any, z: Any) -> Any:
    if not mp.isint(order) or order < 0:
        raise NoValue("polygamma needs a whole order")
    if z.real > 0:
        return mp.psi(int(order), z)
    # mpmath would shift a negative argument one step at a time. DLMF 5.15.6:
    cotangent = mp.diff(lambda s: mp.cospi(s) / mp.sinpi(s), z - mp.nint(z), int(order))
    return (-1) ** int(order) * mp.psi(int(order), 1 - z) - mp.pi * cotangent


def _harmonic(n: Any, order: Any = 1) -> Any:
    return mp.harmonic(n) if order == 1 else mp.zeta(order) - mp.zeta(order, n + 1)


def _polylog(order: Any, z: Any) -> Any:
    value = mp.polylog(order, z)
    return value.real if not z.imag and not order.imag and z.real <= 1 else value


def _extreme(pick: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: pick(values)


_SAME_NAME = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos
    atan acot asec acsc asinh acosh atanh acoth asech acsch atan2 sinc sign floor re im
    arg erfi gamma loggamma factorial binomial beta digamma expint li airyai
    airybi besselj bessely besseli besselk zeta fresnels fresnelc stieltjes"""

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(mp, name) for name in _SAME_NAME.split()},
    **{name: getattr(mp, name.lower()) for name in ("Ei", "Si", "Ci", "Shi", "Chi")},
    "Abs": abs,
    "Max": _extreme(max),
    "Min": _extreme(min),
    "ceiling": mp.ceil,
    "LambertW": lambda z, branch=0: mp.lambertw(z, int(branch)),
    "Li": lambda z: mp.li(z, offset=True),
    "RisingFactorial": mp.rf,
    "FallingFactorial": mp.ff,
    "airyaiprime": lambda z: mp.airyai(z, derivative=1),
    "airybiprime": lambda z: mp.airybi(z, derivative=1),
    "erf": _erf,
    "erfc": _erfc,
    "erfinv": _erfinv,
    "erfcinv": _erfcinv,
    "harmonic": _harmonic,
    "polygamma": _polygamma,
    "polylog": _polylog,
    "lowergamma": lambda a, z: mp.gammainc(a, 0, z),
    "uppergamma": mp.gammainc,
    "NormalTail": lambda z: _erfc(z / mp.sqrt(2)) / 2,
    "NormalQuantile": lambda p: -mp.sqrt(2) * _erfcinv(2 * p),
}

# These cost no more at exp(10**100), or at its reciprocal, than at 2.
TAKE_HUGE = frozenset(
    [
        "log",
        "atan",
        "acot",
        "asinh",
        "acosh",
        "atanh",
        "acoth",
        "asin",
        "acos",
        "asec",
        "acsc",
        "asech",
        "acsch",
        "Abs",
        "sign",
        "Max",
        "Min",
        "re",
        "im",
        "LambertW",
        "loggamma",
        "harmonic",
    ]
)
TAKE_TINY = TAKE_HUGE | frozenset(
    [
        "exp",
        "sin",
        "cos",
        "tan",
        "cot",
        "sec",
        "csc",
        "sinh",
        "cosh",
        "tanh",
        "coth",
        "sech",
        "csch",
        "erfcinv",
        "NormalQuantile",
        "gamma",
    ]
)

# For a large argument these may oscillate.
WAVES = frozenset(
    [
        "sin",
        "cos",
        "tan",
        "cot",
        "sec",
        "csc",
        "sinc",
        "Si",
        "Ci",
        "besselj",
        "bessely",
        "airyai",
        "airybi",
        "airyaiprime",
        "airybiprime",
        "fresnels",
        "fresnelc",
        "floor",
        "ceiling",
    ]
)
