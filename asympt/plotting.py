"""Figures that need no display, and writing them to files."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from asympt.errors import AsymptError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")


def plot_format(path: Path) -> str:
    """The image format that the name of ``path`` asks for."""
    extension = path.suffix.lower().removeprefix(".")
    if extension not in _FORMATS:
        raise AsymptError(f"cannot draw {path}: use a name ending .png, .svg or .pdf")
    return extension


def new_figure(width: float, height: float) -> "Figure":
    """An empty figure, sized in inches, that leaves pyplot's global state alone."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=120, layout="constrained")


def render(figure: "Figure", extension: str) -> bytes:
    """The bytes of ``figure`` as a PNG, SVG or PDF file."""
    image = io.BytesIO()
    figure.savefig(image, format=extension)
    return image.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    """Write ``figure`` to ``path``, which is opened only once the drawing is done."""
    path.write_bytes(render(figure, plot_format(path)))
