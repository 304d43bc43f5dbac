"""Run many seeds, print each that is not right, and end with the counts."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from .judge import WRONG
from .kinds import KINDS
from .trial import CRASHED, VERDICTS, run


def trials(work, seeds, jobs):
    if jobs == 1:
        yield from map(work, seeds)
    else:
        with ProcessPoolExecutor(jobs) as pool:
            yield from pool.map(work, seeds, chunksize=10)


def print_table(counts):
    print(f"\n{'kind':<16}" + "".join(f"{verdict:>12}" for verdict in VERDICTS))
    for kind in [*KINDS, "all"]:
        row = [counts[kind, verdict] for verdict in VERDICTS]
        if any(row):
            print(f"{kind:<16}" + "".join(f"{count:>12}" for count in row))


def main():
    parser = argparse.ArgumentParser("python -m tests.random_inputs", None, __doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--kind", choices=KINDS, help="by default the seed picks one")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--timeout", type=float, default=2.0, help="for each answer")
    options = parser.parse_args()
    sys.set_int_max_str_digits(0)
    work = partial(run, kind=options.kind, timeout=options.timeout)
    seeds = range(options.first, options.first + options.count)
    counts, probes, left_out = Counter(), 0, 0
    for trial in trials(work, seeds, options.jobs):
        counts.update([(trial.kind, trial.verdict), ("all", trial.verdict)])
        probes, left_out = probes + trial.probes, left_out + trial.left_out
        if trial.report:
            print(trial.report, flush=True)
    print_table(counts)
    print(f"\nThe right answers' conditions leave out {left_out} of {probes} probes.")
    return 1 if counts["all", WRONG] or counts["all", CRASHED] else 0


if __name__ == "__main__":
    sys.exit(main())
