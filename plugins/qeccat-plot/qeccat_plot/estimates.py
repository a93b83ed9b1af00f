"""Figures of resource estimates: qubits by role, qubits against a swept setting, and the frontier."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, PercentFormatter

from qeccat_core.terminal import number
from qeccat_plot import canvas

Row = Mapping[str, Any]

_ROLES = ("data", "syndrome", "routing", "factory")
_KAPPA = "noise.kappa_ratio"
_MOST_BARS = 24
_MOST_FRONTIERS = 12
_QUBITS = "physical qubits"
_STRIP = 0.88  # the share of the height above which estimates with no answer are marked


def figures(results: Mapping[str, Any]) -> Iterator[tuple[str, Figure]]:
    rows = results["estimates"]
    costed = [row for row in rows if row["total_qubits"] is not None]
    if not costed:
        return
    if len(costed) <= _MOST_BARS:
        yield "qubits_by_role", _roles(rows if len(rows) <= _MOST_BARS else costed)
    if key := _axis(rows):
        yield "qubits_sweep", _sweep(rows, key)
    if with_frontier := [row for row in costed if row["frontier"]]:
        yield "frontier", _frontier(with_frontier)


def _name(row: Row, rows: Sequence[Row], without: str = "") -> str:
    """The architecture, its own error rate if it has one, and what else tells it from the other rows."""
    words = [f"{row['algorithm']}:"] if _algorithm(rows) is None else []
    words.append(row["label"])
    hidden = without or "estimate.rates"  # which the source, below, tells
    settings = {key: value for key, value in row["varied"].items() if key != hidden}
    if row["physical_error_rate"] is not None and not any(key.endswith(".p") for key in row["varied"]):
        settings = {"p": row["physical_error_rate"]} | settings
    if "family" in row["architecture"]:
        settings = {"architecture.family": row["architecture"]["family"]} | settings
    for key, value in settings.items():
        words.append(f"{key.split('.', 1)[-1]}={number(value) if isinstance(value, float) else value}")
    if not without and (source := _source(row)):
        words.append(f"({source})")
    return " ".join(words + ["(over budget)"] * (row["status"] == "over budget"))


def _source(row: Row) -> str | None:
    """Where its rate comes from, unless it is published. Results of the first release have no rate_source."""
    if row.get("rate_source") == "measured":
        return "measured"
    if not row["total_qubits_interval"]:
        return None
    return "carried fit" if row["fit"]["source"] == "carried" else "own fit"


def _algorithm(rows: Sequence[Row]) -> str | None:
    """The algorithm, if there is only one."""
    return rows[0]["algorithm"] if all(row["algorithm"] == rows[0]["algorithm"] for row in rows) else None


def _title(text: str, rows: Sequence[Row]) -> str:
    algorithm = _algorithm(rows)
    measured = {_source(row) == "measured" for row in rows if row["total_qubits"] is not None}
    basis = "extrapolated from fits"
    if True in measured:
        basis = "some from fits, some measured" if False in measured else "from measured rates"
    return f"{text}{f' for {algorithm}' if algorithm else ''} (estimates, {basis})"


def _roles(rows: Sequence[Row]) -> Figure:
    """Totals differ a hundredfold, so the roles are shares, beside the totals on a logarithmic axis."""
    figure = Figure(figsize=(8.4, 1.5 + 0.38 * len(rows)), layout="constrained")
    shares, totals = figure.subplots(1, 2, sharey=True)
    figure.suptitle(canvas.literal(_title("Qubits by role", rows)), fontsize=10)
    costed = {at: row for at, row in enumerate(rows) if row["total_qubits"] is not None}
    places, start, entries = list(costed), [0.0] * len(costed), []
    for role, colour in zip(_ROLES, canvas.COLOURS, strict=False):
        widths = [row[f"{role}_qubits"] / row["total_qubits"] for row in costed.values()]
        entries.append((shares.barh(places, widths, left=start, color=colour), role))
        start = [left + width for left, width in zip(start, widths, strict=True)]
    for at, row in enumerate(rows):
        total = row["total_qubits"]
        if total is None:
            shares.text(0.5, at, canvas.literal(row["status"]), ha="center", va="center", fontsize=8)
            continue
        spread = _errors([row]) if row["total_qubits_interval"] else None
        totals.errorbar([float(total)], [at], xerr=spread, fmt="o", color="black", capsize=3, markersize=4)
        end = float(total + _errors([row])[1][0])
        totals.annotate(f"{total:,}", (end, at), (6, 0), textcoords="offset points", va="center", fontsize=8)
    names = [canvas.literal(_name(row, rows), 40) for row in rows]
    shares.set_yticks(range(len(rows)), names, fontsize=8)
    shares.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6), xlabel="share of the physical qubits")
    shares.xaxis.set_major_formatter(PercentFormatter(1))
    sizes = [float(row["total_qubits"]) for row in costed.values()]
    ranged = any(row["total_qubits_interval"] for row in rows)
    room = max(12, (max(sizes) / min(sizes)) ** 0.7)  # for the written totals
    totals.set(xscale="log", xlim=(min(sizes) / 4, max(sizes) * room), axisbelow=True)
    totals.set_xlabel(_QUBITS + " (bars: the fit's 95% band)" * ranged)
    totals.grid(axis="x", alpha=0.25)
    canvas.legend(figure, entries)
    return figure


def _errors(rows: Sequence[Row]) -> list[list[float]]:
    """How far each range reaches below and above its total. An open end is left undrawn."""
    ends = [(row["total_qubits"], row["total_qubits_interval"] or (None, None)) for row in rows]
    return [[float(abs((interval[side] or total) - total)) for total, interval in ends] for side in (0, 1)]


def _axis(rows: Sequence[Row]) -> str | None:
    """kappa_1 / kappa_2 if it is swept, and else the swept number with the most values."""
    values = defaultdict(set)
    for row in rows:
        for key, value in row["varied"].items():
            if isinstance(value, int | float) and not isinstance(value, bool):
                values[key].add(value)
    return max(
        values, key=lambda key: (key == _KAPPA and len(values[key]) > 1, len(values[key])), default=None
    )


def _sweep(rows: Sequence[Row], key: str) -> Figure:
    x_label = r"$\kappa_1/\kappa_2$" if key == _KAPPA else canvas.literal(key)
    figure, axes = canvas.new_figure(_title("Qubits", rows), x_label, _QUBITS)
    curves: dict[str, list[Row]] = defaultdict(list)
    swept = [row for row in rows if isinstance(row["varied"].get(key), int | float)]
    for row in sorted(swept, key=lambda row: row["varied"][key]):
        # An answer's own properties must not split its curve.
        plain = {
            **row,
            "status": "",
            "physical_error_rate": row["physical_error_rate"] or row["architecture"].get("p"),
        }
        curves[_name(plain, rows, without=key)].append(row)
    entries, refused = [], 0
    for at, (name, curve) in enumerate(curves.items()):
        style = _style(at)
        costed = [row for row in curve if row["total_qubits"] is not None]
        x, y = [row["varied"][key] for row in costed], [float(row["total_qubits"]) for row in costed]
        axes.errorbar(x, y, yerr=_errors(costed), **style, capsize=2)
        over = any(row["status"] == "over budget" for row in curve)
        entries.append((Line2D([], [], **style), name + " (over budget)" * over))
        if missing := [row["varied"][key] for row in curve if row["total_qubits"] is None]:
            height = [0.98 - 0.025 * (refused % 4)] * len(missing)
            axes.plot(missing, height, "x", color=style["color"], transform=axes.get_xaxis_transform())
            refused += 1
    if refused:  # in a strip of their own, so that the crosses are not read as numbers of qubits
        axes.fill_between([0, 1], _STRIP, 1, color="0.92", transform=axes.transAxes, zorder=1.6)
        entries.append((Line2D([], [], marker="x", color="black", linestyle=""), "infeasible, or no fit"))
    xs = [row["varied"][key] for row in swept]
    if min(xs) > 0 and max(xs) >= 10 * min(xs):
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_formatter(lambda x, _: number(x, 4))
    _log_y(axes, 0.2 if refused else 0.05)
    if refused:
        low, high = axes.get_ylim()
        below_strip = low * (high / low) ** _STRIP
        for minor in (False, True):
            axes.set_yticks([y for y in axes.get_yticks(minor=minor) if low <= y < below_strip], minor=minor)
    canvas.legend(figure, entries)
    return figure


def _frontier(rows: Sequence[Row]) -> Figure:
    shown = rows[:_MOST_FRONTIERS]
    part = f", the first {len(shown)} of {len(rows)}" if len(rows) > len(shown) else ""
    fitted = [{**row, "rate_source": "fit"} for row in shown]  # only the design chosen may be measured
    figure, axes = canvas.new_figure(
        _title(f"Qubits against run time{part}", fitted), "run time (hours)", _QUBITS
    )
    entries = []
    for at, row in enumerate(shown):
        hours = [point["runtime_seconds"] / 3600 for point in row["frontier"]]
        qubits = [float(point["total_qubits"]) for point in row["frontier"]]
        (line,) = axes.plot(hours, qubits, drawstyle="steps-pre", **_style(at, 2.5))
        axes.plot(
            row["runtime_seconds"] / 3600,
            float(row["total_qubits"]),
            "*",
            color=line.get_color(),
            markersize=12,
        )
        entries.append((line, _name(row, shown)))
    entries.append(
        (Line2D([], [], marker="*", color="black", linestyle="", markersize=10), "the design chosen")
    )
    axes.set_xscale("log")
    _log_y(axes, 0.05)
    canvas.legend(figure, entries)
    return figure


def _style(at: int, size: float = 4) -> dict[str, Any]:
    colour, marker = canvas.COLOURS[at % len(canvas.COLOURS)], canvas.MARKERS[at % len(canvas.MARKERS)]
    return {"color": colour, "marker": marker, "markersize": size, "linewidth": 1.2}


def _log_y(axes: Axes, margin: float) -> None:
    """A logarithmic axis of qubits, with written numbers where it spans too few decades for powers of ten."""
    axes.set_yscale("log")
    axes.margins(y=margin)
    low, high = axes.get_ylim()
    if high < 100 * low:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7) if high > 3 * low else range(1, 10)))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_minor_formatter("")
