"""A search's tables, on the terminal and as CSV."""

from typing import Any

import qeccat_core as qc
from qeccat_core.terminal import number, printable, table
from qeccat_search import wording
from qeccat_search.wording import Row

_CSV = (
    *("name", "label", "verdict", "total_qubits", "blocks", "n", "k", "distance", "light_operators"),
    *("check_weight", "locality", "mean_photons", "error_per_cycle", "interval", "bit_flip_bound"),
    *("fresh_seeds", "code"),
)


def write_tables(run: qc.Run, search: Row) -> None:
    qc.write_csv(run.output("search.csv"), [{key: row[key] for key in _CSV} for row in search["frontier"]])
    stages = [
        [wording.STAGES[each["stage"]], f"{each['codes']:,}", f"{each['seconds']:,.1f}"]
        for each in search["stages"]
    ]
    stages[2:2] = [[f"  dropped: {each['reason']}", f"{each['codes']:,}", ""] for each in search["dropped"]]
    parts: list[Any] = [
        table(["stage", "codes", "processor seconds"], stages, title=f"Search: {wording.question(search)}")
    ]
    if everyone := sorted([*search["frontier"], *search["beaten"]], key=lambda row: row["total_qubits"]):
        parts.append(_ranking(everyone))
    frontier = [_frontier(search)] if any(row["measurement"] for row in search["frontier"]) else []
    parts += frontier + ([_confirmation(search)] if search["confirmation"] else [])
    conclusion = printable(wording.conclusion(search))
    for part in parts:
        run.console.print(part)
        run.console.print()
    for line in [*wording.ASSUMPTIONS[:2] * bool(frontier), *(f"Warning: {w}" for w in search["warnings"])]:
        run.console.print(printable(line))
    if search["frontier"]:
        run.console.print("Each code on the frontier has files that begin with its name.")
    run.console.print()
    run.console.print(conclusion, style="bold")
    run.summary += [*frontier, conclusion]


def _rate(value: float | None, interval: list[float] | None, status: str = "-") -> str:
    return number(value, 2) if value else f"< {number(interval[1], 2)}" if interval else status


def _ranking(rows: list[Row]) -> Any:
    screen, title = rows[0]["screen"], "Ranking: exact distances and counts"
    if screen:
        title += f", and errors at {screen['noise_factor']:g} times the noise"
    cells = [
        [row["name"], wording.parameters(row), " ".join(map(str, (row["light_operators"] or "-")[:3]))]
        + (
            [_screened(row["screen"]), len(row["gate_orders"]), "yes" * bool(row["beaten_by"])]
            if screen
            else []
        )
        for row in rows
    ]
    columns = ["name", "code", "weights d, d+1, d+2", *["raised", "orders", "beaten"] * bool(screen)]
    return table(columns, cells, title=title, left=2)


def _screened(screen: Row) -> str:
    return _rate(screen["simulated_per_cycle"], screen["simulated_interval"], screen["status"])


def _frontier(search: Row) -> Any:
    photons = any(row["mean_photons"] for row in search["frontier"])
    cells = [
        [f"{row['total_qubits']:,}", wording.parameters(row)]
        + [number(row["mean_photons"])] * photons
        + [_rate(row["error_per_cycle"], row["interval"]), wording.span(row["interval"]), row["verdict"]]
        for row in search["frontier"]
    ]
    columns = ["qubits", "code", *["photons"] * photons, "error", "95% interval", "verdict"]
    return table(columns, cells, title="Frontier: measured at the working noise, bit flips included", left=0)


def _confirmation(search: Row) -> Any:
    cells = [
        [each["method"]["name"], f"{each['noise_factor']:g}", f"{each['shots']:,}"]
        + [f"{each['failures']:,}" if each["counted"] else "-"]
        + [_screened(each), wording.span(each["simulated_interval"])]
        for each in wording.confirmations(search)
    ]
    without = ", without bit flips" * (search["confirmation"]["method"]["bit_flip_bound"] is not None)
    columns = ["method", "noise times", "shots", "failures", "error", "95% interval"]
    return table(columns, cells, title=f"{search['winner']} with fresh seeds{without}")
