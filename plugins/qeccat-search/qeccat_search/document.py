"""search.json: what a search found, as plain data. Tables, figures and the report are made from it alone."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import qeccat_core as qc
from qeccat_search.confirming import MISSES, UNDECIDED, Confirmation
from qeccat_search.exploring import Field
from qeccat_search.measuring import Finalist
from qeccat_search.readings import Meter

Json = dict[str, Any]

FORMAT = 1
NAME = "search.json"
UNCONFIRMED, NOT_MEASURED, NO_RATE = "unconfirmed", "not measured", "no rate"
NO_CODE = "no code"


def read_search(path: str | Path) -> qc.Results:
    """The search.json of a run's folder, or that file itself. Keys are also attributes."""
    file = Path(path) / NAME if Path(path).is_dir() else Path(path)
    text = qc.read_text(file)
    try:
        found = json.loads(text, object_hook=qc.Results)
    except (ValueError, RecursionError) as error:
        raise qc.InputError(f"{file}: is not valid JSON: {error}") from None
    if not isinstance(found, dict) or not isinstance(found.get("format"), int):
        raise qc.InputError(f"{file}: is not the result of a search: it has no format number")
    if found["format"] > FORMAT:
        raise qc.InputError(f"{file}: has format {found['format']}, which needs a newer qeccat")
    if not isinstance(found, qc.Results) or not isinstance(found.get("frontier"), list):
        raise qc.InputError(f"{file}: is not the result of a search: it has no frontier")
    return found


def write_up(
    field: Field,
    meter: Meter,
    finalists: Sequence[Finalist],
    winner: Finalist | None,
    confirmation: Confirmation | None,
) -> Json:
    settings = field.question.settings
    target = settings.error_per_cycle
    rows = {each: _row(each, confirmation if each is winner else None, target) for each in finalists}
    is_ahead = {each: each is winner or not each.beaten_by for each in finalists}
    if not settings.reaches("screen"):
        is_ahead = dict.fromkeys(finalists, True)
    reached = field.passed | _reached(finalists, confirmation)
    stages = ("explore", "limits", "distance", "count", "screen", "measure", "confirm")
    warnings = [*field.warnings, *(confirmation.warnings if confirmation else ())]
    for each, row in rows.items():
        if row["verdict"] == NO_RATE and each.best:
            reason = (each.best.row["warnings"] or [each.best.row["status"]])[-1]
            if each.best.row["status"] == "saturated":
                reason = "its logical qubits are lost half of the time"
            elif each.best.row["status"] == "unconverged":
                reason += " (in [search])"
            warnings.append(f"{row['name']} has no rate at the working noise: {reason}")
        elif is_ahead[each] and row["measurement"]:
            warnings += row["measurement"]["warnings"]
    return {
        "format": FORMAT,
        "limits": settings.limits,
        "until": settings.until,
        "verdict": rows[winner]["verdict"] if winner else NOT_MEASURED if finalists else NO_CODE,
        "winner": winner and winner.entrant.name,
        "frontier": [rows[each] for each in finalists if is_ahead[each]],
        "beaten": [rows[each] for each in finalists if not is_ahead[each]],
        "confirmation": confirmation and confirmation.record(),
        "stages": [
            {"stage": s, "codes": reached[s], "seconds": field.seconds.get(s, 0.0) + meter.seconds(s)}
            for s in stages
        ],
        "dropped": [
            {"reason": reason, "codes": count, "first": field.examples[reason]}
            for reason, count in field.dropped.most_common()
        ],
        "warnings": list(dict.fromkeys(warnings)),
    }


def _reached(finalists: Sequence[Finalist], confirmation: Confirmation | None) -> Counter[str]:
    return Counter(
        screen=sum(bool(each.screens) for each in finalists),
        measure=sum(bool(each.readings) for each in finalists),
        confirm=int(confirmation is not None),
    )


def _row(finalist: Finalist, confirmation: Confirmation | None, target: float) -> Json:
    entrant, code = finalist.entrant, finalist.entrant.code
    reading = confirmation.result if confirmation else finalist.best
    measurement = reading.record() if reading else {}
    order = finalist.screen.setup.order if finalist.screens else entrant.configured
    if confirmation:
        verdict = confirmation.verdict(target)
    elif reading is None or reading.interval is None:
        verdict = NO_RATE if reading else NOT_MEASURED
    else:
        low, high = reading.interval
        verdict = UNCONFIRMED if high <= target else MISSES if low > target else UNDECIDED
    assert entrant.bounds is not None
    return {
        "name": entrant.name,
        "label": entrant.configured.label,
        "verdict": verdict,
        "total_qubits": entrant.qubits,
        "blocks": entrant.blocks,
        "n": code.n,
        "k": code.k,
        "distance": entrant.distance,
        "errors": entrant.bounds["errors"],
        "light_operators": entrant.counts,
        "check_weight": int(code.checks.weights.max(initial=0)),
        "locality": entrant.layout.locality,
        "mean_photons": measurement.get("noise", {}).get("mean_photons"),
        "error_per_cycle": measurement.get("error_per_cycle"),
        "interval": measurement.get("interval"),
        "bit_flip_bound": measurement.get("bit_flip_bound"),
        "fresh_seeds": confirmation is not None,
        "beaten_by": finalist.beaten_by and finalist.beaten_by.entrant.name,
        "code": order.table,
        "measurement": measurement or None,
        "screen": finalist.screen.record() if finalist.screens else None,
        "gate_orders": [each.record() for each in finalist.screens],
        "photon_numbers": [each.record() for each in finalist.readings],
        "files": {},
    }
