"""A value with an estimate of its rounding error, from two precisions."""

from mpmath import mp

from .evaluation import Evaluation, inexact, is_exact
from .functions import OutOfReach

MOST_BITS = 12000


def measure(expr, values, bits, tolerance=None):
    """The value of `expr`, good to three digits; or 0 if it is below `tolerance`.

    With no tolerance, a value that is lost at the first sound precision is 0.
    """
    while bits <= MOST_BITS:
        bits = 128 * -(-bits // 128)
        with mp.workprec(bits):
            rough = Evaluation(values)
            estimate = inexact(rough(expr))
        with mp.workprec(bits + 64):
            fine = Evaluation(values)
            value = inexact(fine(expr))
        shared = rough.sensitive & rough.known.keys() & fine.known.keys()
        if not all(_agree(rough.known[part], fine.known[part]) for part in shared):
            bits *= 3
            continue
        noise = abs(value - estimate)
        if noise <= abs(value) / 1000:
            return value
        if tolerance is None or noise < tolerance:
            return mp.zero
        bits += mp.mag(noise / tolerance) + 32 if tolerance else 2 * bits
    raise OutOfReach


def _agree(rough, fine):
    if is_exact(rough) and is_exact(fine):
        return rough == fine
    rough, fine = inexact(rough), inexact(fine)
    return abs(rough - fine) <= abs(fine) * 1e-6
