"""Choosing declarations by name or prefix."""

import difflib
from collections.abc import Sequence

from asympt.errors import AsymptError


def unknown_name(name: str, known: Sequence[str]) -> AsymptError:
    """The error for a name that matches nothing, with the nearest that would."""
    topics = sorted({full.partition(".")[0] for full in known})
    close = [full for full in known if full.partition(".")[2] == name]
    close += difflib.get_close_matches(name, [*known, *topics], n=3)
    hint = f"did you mean {' or '.join(close[:3])}?" if close else "see `asympt list`"
    return AsymptError(f"no derivation is named {name!r}: {hint}")


def select(wanted: Sequence[str], known: Sequence[str]) -> list[str]:
    """The ``known`` names that ``wanted`` gives in full, by topic or by prefix."""
    chosen = set()
    for name in wanted:
        matches = [full for full in known if name in (full, full.partition(".")[0])]
        matches = matches or [full for full in known if full.startswith(name)]
        if not matches:
            raise unknown_name(name, known)
        chosen.update(matches)
    return [full for full in known if full in chosen or not wanted]


def modules_for(wanted: Sequence[str], modules: Sequence[str]) -> list[str]:
    """The modules whose topic could hold a wanted name."""

    def may_hold(topic: str) -> bool:
        return any(topic.startswith(n) or n.startswith(f"{topic}.") for n in wanted)

    return [
        module for module in modules if not wanted or may_hold(module.split(".")[1])
    ]
