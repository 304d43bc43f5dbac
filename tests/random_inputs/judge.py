"""Whether an answer is right: does error/remainder stay bounded at every probe?"""

from contextlib import suppress
from itertools import pairwise, product
from typing import NamedTuple

from mpmath import mp

from .claims import Claim, Excluded, NoInput, RootClaim, Undefined
from .cpu_limit import TooSlow, cpu_limit
from .functions import NoValue, OutOfReach

RIGHT, WRONG, REFUSED, NOT_JUDGED = "right", "wrong", "refused", "not judged"
# These two are said of a single probe.
EXCLUDED, NO_INPUT = "excluded", "no input"

# The variable is 10**rung, or that near its limit. The low rungs serve where the
# remainder is exponentially small, and the high ones where it falls by logarithms.
RUNGS = [0.7, 1, 1.4, 1.8, 2.2, 2.6, 3, 4, 6, 12, 24, 48, 96, 192, 384, 768, 1536, 3072]
LOGARITHMIC_ONSET = 192
# Past a later onset than this, doubling the rung would cost too many digits.
LATE_ONSET = 48
STEPS_PAST_A_LATE_ONSET = [12, 24, 36, 48]
SECONDS_A_POINT = 0.4
MOST_UNDECIDED_PROBES = 3


class Judgement(NamedTuple):
    verdict: str
    reason: str = ""
    # The probes that no case admits.
    left_out: int = 0


def judge(problem, result):
    """The verdict on what `expand` or `solve` returned."""
    answers = result if problem.is_equation else [result]
    claims = [
        (RootClaim if problem.is_equation else Claim)(problem, case)
        for answer in answers
        for case in getattr(answer, "cases", ()) or [answer]
    ]
    doubts, admitted, any_right = [], set(), False
    for claim, (index, probe) in product(claims, enumerate(problem.probes)):
        verdict, reason = _at_probe(claim, probe)
        any_right |= verdict == RIGHT
        if verdict != EXCLUDED:
            admitted.add(index)
        if verdict in (WRONG, NOT_JUDGED):
            doubts.append(f"at {probe}: {reason} | answer {claim}")
        if verdict == WRONG:
            return Judgement(WRONG, doubts[-1])
        if len(doubts) >= MOST_UNDECIDED_PROBES:
            break
    if doubts:
        return Judgement(NOT_JUDGED, doubts[0])
    left_out = len(problem.probes) - len(admitted)
    if any_right:
        return Judgement(RIGHT, left_out=left_out)
    if left_out:
        conditions = [claim.conditions for claim in claims]
        return Judgement(REFUSED, f"no probe with a value meets {conditions}")
    return Judgement(NOT_JUDGED, "the input has no value at any probe")


def _at_probe(claim, probe):
    verdict, reason = _Ladder(claim, probe, 0).verdict()
    if verdict == WRONG:
        # A constant may have been taken for zero, so look again with more digits.
        return _Ladder(claim, probe, 1024).verdict()
    if verdict in (RIGHT, NOT_JUDGED):
        obstacles = (Excluded, NoValue, OutOfReach, TooSlow)
        with suppress(*obstacles), cpu_limit(SECONDS_A_POINT):
            if claim.hides_a_rest(probe):
                return WRONG, "the remainder is 0, but a small rest is left out"
    return verdict, reason


class _Ladder:
    """The ratios of error to remainder at one probe."""

    def __init__(self, claim, probe, extra_bits):
        self.claim, self.probe, self.extra_bits = claim, probe, extra_bits
        self.ratios, self.undefined, self.skipped = {}, [], []
        self.obstacle = ""

    def verdict(self):
        if (onset := self.claim.problem.onset) > LATE_ONSET:
            for step in STEPS_PAST_A_LATE_ONSET:
                self._visit(onset + step)
                if self._is_settled() or self._is_unbounded():
                    break
            return self._conclusion()
        try:
            start = self._first_rung()
        except Excluded:
            return EXCLUDED, ""
        far_enough = max(96, 4 * self.claim.problem.onset)
        for rung in RUNGS[start:]:
            if not self._visit(rung) or self._is_settled():
                break
            if (rung >= far_enough or self._is_identity()) and self._is_unbounded():
                break
        for rung in reversed(RUNGS[:start]):
            if self._is_settled() or len(self.ratios) >= 4 or self._is_unbounded():
                break
            if len(self.undefined) >= 2 or len(self.skipped) >= 2:
                break
            self._visit(rung)
        return self._conclusion()

    def _conclusion(self):
        if len(self.undefined) >= 2 and not self.ratios:
            return WRONG, "the answer has no value, though the input has"
        if len(self.skipped) >= 2 and not self.ratios:
            return self.skipped[0], ""
        if self._is_settled():
            return RIGHT, ""
        shown = [f"{_show(r)} at 1e{rung}" for rung, r in sorted(self.ratios.items())]
        reason = f"error/remainder is {', '.join(shown) or 'out of reach'}"
        if self._is_unbounded():
            return WRONG, reason
        return NOT_JUDGED, f"{reason} {self.obstacle}".strip()

    def _first_rung(self):
        def first_from(digits):
            return next(index for index, rung in enumerate(RUNGS) if rung >= digits)

        start = first_from(self.claim.problem.onset)
        try:
            with cpu_limit(SECONDS_A_POINT):
                values = self.claim.place(self.probe, RUNGS[start])
                if self.claim.is_logarithmic(values, RUNGS[start]):
                    return max(start, first_from(LOGARITHMIC_ONSET))
        except (NoValue, OutOfReach, TooSlow):
            pass
        return start

    def _visit(self, rung):
        """Measure the ratio there, and tell whether that was possible."""
        try:
            with cpu_limit(SECONDS_A_POINT * (5 if self.extra_bits else 1)):
                values = self.claim.place(self.probe, rung)
                bits = self.claim.bits_for_error(rung) + self.extra_bits
                self.ratios[rung] = self.claim.ratio(values, bits)
        except Undefined:
            self.undefined.append(rung)
        except Excluded:
            self.skipped.append(EXCLUDED)
        except NoInput:
            self.skipped.append(NO_INPUT)
        except (OutOfReach, TooSlow) as error:
            self.obstacle = str(error) or self.obstacle
        return rung in self.ratios

    def _in_order(self):
        return [self.ratios[rung] for rung in sorted(self.ratios)]

    def _is_identity(self):
        return self.claim.remainder == 0

    def _is_settled(self):
        ratios = self._in_order()
        # An error that was seen once may only be lost in rounding further out.
        if self._is_identity() and mp.inf in ratios:
            return False
        earlier = [ratio for ratio in ratios[:-1] if ratio != mp.inf]
        if not earlier or ratios[-1] == mp.inf:
            return False
        # A factor that oscillates, or creeps up to its limit, is given more room once
        # there are more points. Any power of the variable would have grown by far more.
        room = 1.25 if len(ratios) < 4 or max(self.ratios) > 768 else 1.5
        return ratios[-1] <= room * max(earlier)

    def _is_unbounded(self):
        ratios = self._in_order()[-3:]
        if len(ratios) < (2 if self._is_identity() else 3):
            return False
        reach, onset = max(self.ratios), self.claim.problem.onset
        if reach < 2 * onset and 6 < onset <= LATE_ONSET:
            return False
        if ratios[-1] == mp.inf:
            return reach >= 12 and (ratios[-2] == mp.inf or not self._is_identity())
        if not all(later > 1.5 * earlier for earlier, later in pairwise(ratios)):
            return False
        return ratios[-1] > (10 if reach >= 768 else 1e4 * max(ratios[0], 1))


def _show(ratio):
    return mp.nstr(mp.mpf(ratio), 3) if ratio < mp.mpf("1e9999") else "unbounded"
