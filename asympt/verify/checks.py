"""All the checks of one declaration. One that cannot finish has failed."""

import functools
import traceback
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from asympt.declaration.kinds import AsymptoticSeries, Formula
from asympt.errors import CheckFailed
from asympt.verify.formula import check_formula
from asympt.verify.report import Check
from asympt.verify.rounding import check_rounding
from asympt.verify.subject import Subject
from asympt.verify.truncation import check_bound, check_truncation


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


def _cause(error: BaseException) -> str:
    if isinstance(error, CheckFailed):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    engine = Path(__file__).parent.parent
    own = [
        f"{Path(frame.filename).name}:{frame.lineno}"
        for frame in frames
        if "site-packages" not in frame.filename
        and not Path(frame.filename).is_relative_to(engine)
    ]
    return f"{type(error).__name__}{f' at {own[-1]}' if own else ''}: {error}"


def run_checks(subject: Subject, kinds: Sequence[str] = ()) -> Iterator[Check]:
    """The outcome of each check that applies, or of those of these ``kinds`` in turn."""
    planned = dict(_planned(subject))
    for kind in filter(planned.__contains__, kinds or planned):
        try:
            yield planned[kind]()
        except (Exception, SystemExit) as error:
            yield subject.check(kind, False, _cause(error))
