"""The frontier, and a code's layout. Figures are made without pyplot, so no window is involved."""

import io
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import qeccat_core as qc
from qeccat_search import wording
from qeccat_search.layout import Layout
from qeccat_search.wording import Row

_BLUE, _RED, _GREY = "#0072b2", "#d55e00", "#7f7f7f"
_LONGEST, _PITCH = 22.0, 0.45  # inches: of a layout, and between its data sites


def save(figure: Figure, folder: Path, name: str) -> list[str]:
    """Write it as PNG and as SVG, and return those names."""
    for extension, metadata in (("png", None), ("svg", {"Date": None})):
        content = io.BytesIO()
        with matplotlib.rc_context({"svg.hashsalt": "qeccat"}):
            figure.savefig(content, format=extension, dpi=130, metadata=metadata)
        qc.write_atomically(folder / f"{name}.{extension}", content.getvalue())
    return [f"{name}.png", f"{name}.svg"]


def frontier(search: Row) -> Figure | None:
    """None if nothing was measured at the working noise."""
    ahead = [row for row in search["frontier"] if row["interval"]]
    if not ahead:
        return None
    figure = Figure(figsize=(7.2, 4.8), layout="constrained")
    axes = figure.subplots()
    axes.set_title(f"{wording.question(search)}; bars are 95% intervals, arrows upper limits", fontsize=10)
    axes.set(xlabel="physical qubits, with ancillas", yscale="log")
    axes.set_ylabel("error per cycle and logical qubit, with bit flips")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)
    axes.margins(0.2, 0.12)
    axes.axhline(search["limits"]["error_per_cycle"], color="black", linestyle="--", lw=1, label="target")
    for label, colour, marker, rows in (
        ("beaten", _GREY, "x", [row for row in search["beaten"] if row["interval"]]),
        ("measured during the search", _BLUE, "o", [row for row in ahead if not row["fresh_seeds"]]),
        ("measured with fresh seeds", _RED, "D", [row for row in ahead if row["fresh_seeds"]]),
    ):
        for row in rows:
            x, value, (low, high) = row["total_qubits"], row["error_per_cycle"], row["interval"]
            bars = [[max(value - low, 0)], [max(high - value, 0)]] if value else high / 2
            axes.errorbar(x, _height(row), bars, fmt=marker, color=colour, capsize=3, uplims=not value)
        if rows:
            axes.plot([], [], marker, color=colour, label=label)
    axes.plot([row["total_qubits"] for row in ahead], [_height(row) for row in ahead], color=_BLUE, lw=0.8)
    for row in ahead:
        place = (row["total_qubits"], _height(row))
        axes.annotate(wording.parameters(row), place, (7, 4), textcoords="offset points", fontsize=8)
    axes.legend(fontsize=8)
    return figure


def _height(row: Row) -> float:
    return row["error_per_cycle"] or row["interval"][1]


def layout(code: qc.StabilizerCode, chip: Layout, row: Row) -> Figure:
    """One block: its data qubits, its ancillas, and a line for each gate."""
    everything = np.concatenate([chip.data, chip.ancillas])
    low, high = everything.min(axis=0) - 0.7, everything.max(axis=0) + 0.7
    pitch = min(_PITCH, _LONGEST / (high - low).max())
    width, height = (high - low) * pitch
    figure = Figure(figsize=(max(width, 6.4), height + 0.9))
    across, up = figure.get_size_inches()
    axes = figure.add_axes(((1 - width / across) / 2, 0.45 / up, width / across, height / up))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    checks, qubits = code.checks.support.entries()
    gates = np.stack([chip.ancillas[checks], chip.data[qubits]], axis=1)
    axes.add_collection(LineCollection(list(gates), colors=_GREY, linewidths=1.6 * pitch, zorder=1))
    (x, y), (u, v) = chip.data.T, chip.ancillas.T
    axes.scatter(x, y, s=(22 * pitch) ** 2, c=_BLUE, lw=0, label=f"{code.n:,} data qubits")
    label = f"{len(chip.ancillas):,} ancillas, one for each check"
    axes.scatter(u, v, s=(15 * pitch) ** 2, c=_RED, marker="s", lw=0, label=label)
    block = wording.parameters({**row, "blocks": 1})
    title = f"{row['name']}: {block}, checks within {chip.locality} x {chip.locality} sites"
    figure.suptitle(title, y=1 - 0.12 / up, fontsize=10)
    figure.legend(loc="lower center", ncols=2, fontsize=9, frameon=False)
    return figure
