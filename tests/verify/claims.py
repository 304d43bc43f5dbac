"""Expansions written out as text, so that no engine has a part in the verifier's tests."""

from dataclasses import dataclass

import sympy as sp

import asympt


@dataclass
class Claimed:
    terms: tuple = ()
    remainder: sp.Expr = sp.S.Zero
    conditions: tuple = ()
    assumptions: tuple = ()
    cases: tuple = ()


def read(text):
    return sp.sympify(text)


def assumption(text):
    """A relation, or "a,b=positive"."""
    names, _, word = text.partition("=")
    if not word.isalpha():
        return read(text)
    return {sp.Symbol(name): word for name in names.split(",")}


def claimed(terms, remainder, conditions=(), assume=()):
    return Claimed(
        tuple((read(c), read(m)) for c, m in terms),
        read(remainder),
        tuple(map(read, conditions)),
        tuple(map(assumption, assume)),
    )


def verdict(text, claim, at="oo", variable="x", unknown=None, **options):
    x, point = sp.Symbol(variable), read(at)
    if unknown:
        return asympt.verify_solution(
            read(text), sp.Symbol(unknown), x, point, claim, **options
        )
    return asympt.verify_expansion(read(text), x, point, claim, **options)
