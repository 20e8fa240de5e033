"""One look for the charts in docs/images."""

from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure

IMAGES = Path(__file__).parents[1] / "docs" / "images"
# Okabe and Ito's colours, with a marker each, so that no line depends on colour alone.
STYLES = [
    {"color": colour, "marker": marker, "markersize": 4}
    for colour, marker in zip(("#0072b2", "#d55e00", "#009e73", "#cc79a7"), "os^D", strict=True)
]


@contextmanager
def chart(name, title, x_label, y_label, size=(5.6, 3.7)):
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    yield axes
    axes.legend(frameon=False, fontsize=9)
    figure.savefig(IMAGES / f"{name}.png", dpi=120, metadata={"Software": None})
