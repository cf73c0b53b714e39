"""One style for all figures, and outputs whose plotted data nbval can compare."""

import base64
import hashlib
import io
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from kofnlib._display import Shown
from kofnlib.copulas.base import Copula

#: Okabe and Ito's colour-blind-safe palette. Line styles differ too, for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00")
_DASHES = ("-", "--", "-.", ":", (0, (6, 2)), (0, (3, 1, 1, 1, 1, 1)))
#: The width of every figure, in inches.
WIDTH = 5.4
_DPI = 120


def figure(title: str = "", panels: int = 1, height: float | None = None) -> Any:
    """Start a figure. Panels are stacked, so that it stays legible on a phone.

    Parameters
    ----------
    title : str, optional
    panels : int, default 1
    height : float, optional
        In inches.

    Returns
    -------
    Axes, or a list of them if ``panels`` > 1

    Examples
    --------
    >>> len(figure("Two views", panels=2))
    2
    """
    canvas = Figure(figsize=(WIDTH, height or 0.9 + 2.5 * panels), dpi=_DPI, layout="constrained")
    canvas.suptitle(title, fontsize=11)
    axes = list(canvas.subplots(panels, squeeze=False)[:, 0])
    for ax in axes:
        ax.set_prop_cycle(cycler(color=COLOURS) + cycler(linestyle=_DASHES))
        ax.spines[["top", "right"]].set_visible(False)
    return axes if panels > 1 else axes[0]


def sketch(draw: Callable[[Axes], float], title: str, description: str) -> Axes:
    """Make a picture with no axes, measured in inches from its top left corner.

    ``draw`` draws below 0 and returns the depth that it used. ``description`` is the text form.
    """
    canvas = Figure(dpi=_DPI)
    ax = canvas.add_axes((0, 0, 1, 1), label=description)
    depth, headroom = draw(ax), 0.4 if title else 0.05
    if title:
        ax.text(WIDTH / 2, 0.2, title, ha="center", va="center", fontsize=11)
    canvas.set_size_inches(WIDTH, depth + headroom)
    ax.set(xlim=(0, WIDTH), ylim=(-depth, headroom))
    ax.set_axis_off()
    return ax


def curves(
    ax: Axes, x: Any, named: Mapping[str, Any], *, marker: str = "", **settings: Any
) -> Axes:
    """Draw named curves against ``x``. On a log scale, values of 0 are left out.

    Parameters
    ----------
    ax : Axes
    x : array_like
    named : mapping
        The label and the values of each curve.
    marker : str, optional
    **settings
        Passed to ``ax.set``, such as ``xlabel`` or ``yscale``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> show(curves(figure(), [0, 1], {"rising": [1, 3]}, xlabel="t"))
    <Figure; mean x and y of each curve: 0.5, 2>
    """
    for label, values in named.items():
        y = np.asarray(values, dtype=float)
        y = np.where(y > 0, y, np.nan) if settings.get("yscale") == "log" else y
        ax.plot(np.asarray(x, dtype=float), y, label=label, marker=marker, markersize=4)
    ax.set(**settings)
    ax.grid(alpha=0.25)
    if np.asarray(x).dtype.kind == "i" and isinstance(ax.xaxis.get_major_locator(), MaxNLocator):
        ax.locator_params(axis="x", integer=True)
    if len(ax.get_legend_handles_labels()[1]) > 1:
        ax.legend(fontsize=9)
    return ax


def density(ax: Axes, copula: Copula, limits: tuple[float, float] | None = None) -> Axes:
    """Draw the density of a bivariate copula, on a logarithmic colour scale.

    Parameters
    ----------
    ax : Axes
    copula : Copula
    limits : (float, float), optional
        The ends of the colour scale; by default from the density itself.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import kofnlib as kn
    >>> density(figure(), kn.Frank(2)).get_xlabel()
    '$u$'
    """
    u = (np.arange(100) + 0.5) / 100
    values = copula.pdf(np.stack(np.meshgrid(u, u), axis=-1))
    low, high = limits or (max(values.min(), 0.05), min(values.max(), 20))
    image = ax.imshow(
        values.clip(low, high),
        norm=LogNorm(low, high),
        extent=(0, 1, 0, 1),
        origin="lower",
        cmap="cividis",
    )
    ax.contour(
        u,
        u,
        values,
        np.geomspace(low, high, 9)[1:-1],
        colors="white",
        linewidths=0.5,
        linestyles="-",
    )
    ticks = np.geomspace(low, high, 5)
    bar = ax.figure.colorbar(image, ax=ax, label="density $c(u, v)$")
    bar.set_ticks(ticks.tolist(), labels=[f"{tick:.2g}" for tick in ticks])
    bar.minorticks_off()
    ax.set(xlabel="$u$", ylabel="$v$")
    return ax


def _description(canvas: Any) -> str:
    """Return the text form of a sketch, or nothing for any other figure."""
    return str(canvas.axes[0].get_label()) if canvas.axes else ""


def _pixels(image: Any) -> Any:
    """List the values. A heat map adds them weighted by their place, so that a move shows too."""
    values = np.reshape(image.get_array(), (-1, 1))
    if image.get_gid() != "heat":
        return values
    values = np.ma.compressed(values)
    weighted = values / (abs(values).max() or 1) * np.linspace(0, 1, len(values)) ** 2
    return np.column_stack([values, weighted])


def _summary(canvas: Any) -> str:
    """Describe the plotted data, so that a change to it changes the text output too."""
    if description := _description(canvas):
        return description
    parts = []
    for ax in canvas.axes:
        points = [np.asarray(line.get_xydata()) for line in ax.lines]
        points += [_pixels(image) for image in ax.images]
        for data in points if ax.axison or not points else [np.vstack(points)]:
            data = data[np.isfinite(data).all(axis=1)]
            if ax.get_yscale() == "log":  # the geometric mean feels the tail
                data = data[data[:, 1] > 0]
                data = np.column_stack([data[:, 0], np.log10(data[:, 1])])
            means = data.mean(axis=0) if len(data) else []
            # The offset keeps round numbers clear of ties, which processors break differently.
            parts.append(
                ", ".join(f"{x * (1 + 1e-7):.4g}" if abs(x) > 1e-9 else "0" for x in means)
            )
    return "; ".join(parts)


def _png(canvas: Any, printed_scale: float = 1) -> bytes:
    agg, file = FigureCanvasAgg(canvas), io.BytesIO()
    agg.draw()
    picture = Image.fromarray(np.asarray(agg.buffer_rgba())).convert("RGB")
    picture.quantize(255, Image.Quantize.MAXCOVERAGE).save(file, "PNG", optimize=True)
    if folder := os.environ.get("KOFNLIB_SHARP_FIGURES"):
        name = hashlib.sha256(file.getvalue()).hexdigest()
        _save_for_print(canvas, Path(folder, f"{name}.svg"), printed_scale)
    return file.getvalue()


def _save_for_print(canvas: Any, path: Path, scale: float) -> None:
    """Save a vector copy for the book's PDF. Its lettering does not shrink with ``scale``."""
    size, layout = canvas.get_size_inches(), canvas.get_layout_engine()
    canvas.set_size_inches(size * scale)
    if scale == 1:
        canvas.set_layout_engine(None)  # all is in place already, and placing it is slow
    canvas.savefig(path, dpi=360, bbox_inches=None if scale == 1 else "tight")
    canvas.set_size_inches(size)
    canvas.set_layout_engine(layout)


@dataclass(frozen=True, repr=False)
class _Picture:
    canvas: Any

    def _repr_png_(self) -> bytes:
        return _png(self.canvas)

    def __repr__(self) -> str:
        if description := _description(self.canvas):
            return f"<Figure; {description}>"
        return f"<Figure; mean x and y of each curve: {_summary(self.canvas)}>"


def show(ax: Axes) -> object:
    """Return the figure of ``ax`` for display, as the last line of a cell.

    Parameters
    ----------
    ax : Axes

    Returns
    -------
    object
        A picture whose text form sums up its data. To save it, use ``ax.figure.savefig``.

    Examples
    --------
    >>> show(curves(figure(), [1, 2], {"tail": [1e-2, 1e-4]}, yscale="log"))
    <Figure; mean x and y of each curve: 1.5, -3>
    """
    return _Picture(ax.figure)


_ON_INPUT = (
    "let i = 0; for (const s of this.querySelectorAll('input')) {"
    " i = i * (+s.max + 1) + +s.value;"
    " s.nextElementSibling.textContent = s.ariaValueText = JSON.parse(s.dataset.labels)[s.value]; }"
    " this.querySelector('img').src = JSON.parse(this.dataset.frames)[i];"
)


def slider(frame: Callable[..., Axes], values: Mapping[str, Sequence[Any]], alt: str) -> object:
    """Return a figure with sliders that needs no kernel and no network: all frames are stored.

    Parameters
    ----------
    frame : callable
        Takes one value for each slider, draws a figure, and returns its axes.
    values : mapping
        The label and the values of each slider.
    alt : str
        What the figure shows, for those who cannot see it.

    Returns
    -------
    object
        It displays in a web page, and in a notebook that you have run or trusted.

    Examples
    --------
    >>> slider(lambda a: curves(figure(), [0, 1], {"y": [0, a]}), {"a": [2, 4]}, "A line")
    <2 frames; mean x and y of each curve: 0.5, 1 | 0.5, 2>
    """
    canvases = [frame(*chosen).figure for chosen in product(*values.values())]
    pngs = (_png(canvas, printed_scale=0.7) for canvas in canvases)  # they print two abreast
    frames = [f"data:image/png;base64,{base64.b64encode(png).decode()}" for png in pngs]
    controls = "".join(
        f'<label style="display:flex;gap:.7em;align-items:center;max-width:32em">'
        f'<span style="min-width:3em">{escape(label)}</span>'
        f'<input type="range" min="0" max="{len(steps) - 1}" value="0" autocomplete="off" '
        f'style="flex:1;min-width:0" data-labels="{escape(json.dumps(list(map(str, steps))))}">'
        f'<output style="min-width:5em">{escape(str(steps[0]))}</output></label>'
        for label, steps in values.items()
    )
    html = (
        f'<div class="kn-slider" oninput="{_ON_INPUT}" data-frames="{escape(json.dumps(frames))}">'
        f'{controls}<img src="{frames[0]}" alt="{escape(alt)}" style="max-width:100%"></div>'
    )
    data = " | ".join(map(_summary, canvases))
    return Shown(html, f"<{len(frames)} frames; mean x and y of each curve: {data}>")
