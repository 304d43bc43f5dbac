"""Options that several commands share."""

from pathlib import Path

import click

from asympt.plotting import plot_format


def _check_plot(
    _context: click.Context, _option: click.Parameter, path: Path | None
) -> Path | None:
    if path is not None:
        plot_format(path)
        if not path.parent.is_dir():
            raise click.BadParameter(f"the folder {path.parent} does not exist")
    return path


json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
)

plot_option = click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=_check_plot,
    help="Draw a figure to this PNG, SVG or PDF file.",
)

jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(1, 256), help="Worker processes [one a core]."
)

cache_option = click.option("--no-cache", is_flag=True, help="Derive everything anew.")

digits_option = click.option(
    "--digits", default=50, show_default=True, help="Precision of the exact references."
)

check_timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True),
    default=1800.0,
    show_default=True,
    help="Seconds after which the checks of one module have failed.",
)

order_option = click.option(
    "--order", type=int, help="For a series: derive terms 0 to this order."
)
