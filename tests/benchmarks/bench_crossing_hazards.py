"""The crossing-hazards test and the large-deviation approximations."""

import io
import tracemalloc

import numpy as np
from scipy import special, stats

from asympt.sequential import crossing_hazards as hazards
from asympt.sequential.large_deviations import linear_crossing, smirnov_tail
from asympt_generated.siegmund import nu
from tests.benchmarks.harness import Figure, best_time


def trial(subjects):
    rng = np.random.default_rng(0)
    time = rng.exponential(size=subjects)
    return np.minimum(time, 2), time <= 2, rng.integers(2, size=subjects)


def peak_megabytes(work):
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def subject_figures(subjects, target=None):
    data = trial(subjects)

    def work():
        return hazards.crossing_hazards_test(*data)

    yield Figure(f"{subjects:,} subjects from arrays", best_time(work), at_most=target)
    yield Figure(f"{subjects:,} subjects, peak memory", peak_megabytes(work), "MB")


def figures():
    yield from subject_figures(10**5)
    yield from subject_figures(10**6, target=2)
    yield from subject_figures(10**7)

    time, event, group = trial(10**6)
    samples = [
        stats.CensoredData.right_censored(time[group == g], ~event[group == g])
        for g in (0, 1)
    ]
    yield Figure(
        "1,000,000 subjects, scipy.stats.logrank",
        best_time(lambda: stats.logrank(*samples)),
        remark="the log-rank test alone",
    )
    rows = zip(time.tolist(), event.tolist(), group.tolist(), strict=True)
    text = "time,event,group\n" + "".join(f"{t:.9f},{e:d},{g}\n" for t, e, g in rows)
    yield Figure(
        "Reading 1,000,000 rows of CSV",
        best_time(lambda: hazards.read_survival_data(io.BytesIO(text.encode())), 1),
    )

    gastric = hazards.gastric()
    for count, target in ((10**5, 1), (10**6, None)):
        yield Figure(
            f"{count:,} permutations of the gastric data",
            best_time(
                lambda n=count: hazards.crossing_hazards_test(*gastric, permutations=n)
            ),
            at_most=target,
            remark="all five statistics",
        )
    pair = hazards.Weibull(1, 1), hazards.Weibull(1, 0.5)
    yield Figure(
        "Power from 100,000 trials of 100 subjects",
        best_time(lambda: hazards.simulate_power(*pair, 50, runs=10**5)),
    )

    x = np.linspace(0, 10, 10**6)
    yield Figure("nu at 1,000,000 points", best_time(lambda: nu(x)))
    zeta = np.linspace(0.01, 0.1, 100)
    exact = special.smirnov(10**4, zeta)
    error = np.abs(smirnov_tail(10**4, zeta, 3) / exact - 1).max()
    yield Figure(
        "Smirnov tail, n = 10,000, at 100 points",
        best_time(lambda: smirnov_tail(10**4, zeta, 3)),
        remark=f"order 3; relative error {error:.0e}",
    )
    yield Figure(
        "The same by scipy.special.smirnov",
        best_time(lambda: special.smirnov(10**4, zeta), 1),
        remark="the exact sum",
    )
    yield Figure(
        "Theorem 1 from a supplied cumulant function",
        best_time(lambda: linear_crossing(50, 0.3, 0.1, lambda t: -t - np.log(1 - t))),
    )
