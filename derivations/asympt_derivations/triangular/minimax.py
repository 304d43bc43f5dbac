"""The minimax triangular test as six series in m^(−1/2)."""

import asympt
from asympt_derivations.triangular import exact_minimax
from asympt_derivations.triangular.optimality import GROWTH, R, minimax_coefficient
from asympt_derivations.triangular.parameters import SOURCE, epsilon, m

_QUANTITIES = {
    "a": ("a", "The intercept a of the upper boundary"),
    "a_prime": ("a'", "The intercept a' of the lower boundary"),
    "b": ("b", "The slope b of the upper boundary"),
    "b_prime": ("b'", "The slope b' of the lower boundary"),
    "delta_m": (r"\delta_m", "The drift with the largest expected stopping time"),
    "max_ast": (r"\sup_\delta E_\delta T", "The largest expected stopping time"),
}


def _declare(quantity: str, symbol: str, title: str) -> None:
    @asympt.asymptotic_series(
        name=f"minimax_{quantity}",
        title=f"{title}, for the minimax test",
        variable=m,
        parameters=[R],
        order=8,
        exact=lambda m, R: getattr(exact_minimax.minimax(m, R), quantity),
        symbol=symbol,
        source=f"{SOURCE}, (7) and Theorem 3, continued to higher orders",
    )
    def series(order: int) -> asympt.Terms:
        """A quantity.

        Here m = −log α and R = 1/(1 + √(log β/log α)). The series is asymptotic: its
        coefficients grow fast unless R is near 1/2.
        """
        powers = [m ** GROWTH[quantity] * epsilon**j for j in range(order + 2)]
        values = [minimax_coefficient(quantity, j, order) for j in range(order + 1)]
        return asympt.Terms(tuple(zip(values, powers[:-1], strict=True)), powers[-1])


for _quantity, (_symbol, _title) in _QUANTITIES.items():
    _declare(_quantity, _symbol, _title)
