"""asympt's own mpmath context, so that the caller's precision is never read or set."""

import mpmath

mp = mpmath.MPContext()
# mpmath gives these to its global context alone, and zeta asks for them.
mp._mp, mp._fp, mp._iv = mp, mpmath.fp, mpmath.iv
