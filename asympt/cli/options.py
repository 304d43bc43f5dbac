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
