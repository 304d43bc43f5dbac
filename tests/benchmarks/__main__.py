"""Run ``figures()`` of every ``bench_*`` module, or of those named, as Markdown."""

import importlib
import pkgutil
import subprocess
import sys

from tests import benchmarks


def target(figure):
    if figure.at_most is not None:
        text, met = f"≤ {figure.at_most:g}", figure.value <= figure.at_most
    elif figure.at_least is not None:
        text, met = f"≥ {figure.at_least:g}", figure.value >= figure.at_least
    else:
        return ""
    return text if met else f"{text}, **missed**"


def row(figure):
    if figure.value is None:
        return f"| {figure.label} | skipped | | {figure.remark} |"
    value = f"{float(f'{figure.value:.3g}'):g} {figure.unit}"
    return f"| {figure.label} | {value} | {target(figure)} | {figure.remark} |"


def report(name):
    module = importlib.import_module(f"{benchmarks.__name__}.bench_{name}")
    print(f"\n### {module.__doc__.splitlines()[0].rstrip('.')}\n")
    print("| What | Measured | Target | Remark |\n|---|---|---|---|")
    for figure in module.figures():
        print(row(figure), flush=True)


def main(wanted):
    modules = pkgutil.iter_modules(benchmarks.__path__)
    names = [m.name[6:] for m in modules if m.name.startswith("bench_")]
    if unknown := sorted(set(wanted) - set(names)):
        sys.exit(f"no benchmark {unknown[0]}; choose from {', '.join(names)}")
    if len(wanted) == 1:
        return report(*wanted)
    # A process each: one benchmark's heap would change the next one's time and memory.
    for name in wanted or names:
        subprocess.run([sys.executable, "-m", benchmarks.__name__, name], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
