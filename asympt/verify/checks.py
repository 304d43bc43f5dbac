"""All the checks of one declaration. One that cannot finish has failed."""

import functools
from collections.abc import Callable, Iterator, Sequence

from asympt.declaration.kinds import AsymptoticSeries, Formula
from asympt.system.lock import exclusive
from asympt.verify.formula import check_formula
from asympt.verify.reference import cause_of
from asympt.verify.report import Check
from asympt.verify.rounding import check_rounding
from asympt.verify.series import check_bound, check_truncation
from asympt.verify.subject import Subject


def _planned(subject: Subject) -> Iterator[tuple[str, Callable[[], Check]]]:
    declaration = subject.declaration
    if isinstance(declaration, AsymptoticSeries):
        yield "truncation", functools.partial(check_truncation, subject, declaration)
        if declaration.enveloping:
            yield "bound", functools.partial(check_bound, subject, declaration)
    is_cited = isinstance(declaration, Formula) and declaration.is_cited
    if isinstance(declaration, Formula) and not is_cited:
        yield "formula", functools.partial(check_formula, subject, declaration)
    yield "rounding", functools.partial(check_rounding, subject)
    if not is_cited:
        yield "reference", subject.reference_check


def run_checks(subject: Subject, kinds: Sequence[str] = ()) -> Iterator[Check]:
    """The outcome of each check that applies, or of those of these ``kinds`` in turn."""
    planned = dict(_planned(subject))
    for kind in filter(planned.__contains__, kinds or planned):
        try:
            yield exclusive(planned[kind])()
        except (Exception, SystemExit) as error:
            yield subject.check(kind, False, cause_of(error))
