"""The files of a code on the frontier."""

from pathlib import Path
from typing import Any

import attrs
import tomli_w

import qeccat_core as qc
from qeccat_search.measuring import Finalist, first_photons
from qeccat_search.readings import Meter, Setup

Json = dict[str, Any]

_HEAD = """\
# Measures {name} as the search {did}. Another seed gives an independent sample.
"""
_BIT_FLIPS = "# The error per cycle is per_cycle_per_logical plus bit_flips_per_cycle_per_logical.\n"


def write_code(meter: Meter, finalist: Finalist, row: Json, draw: bool) -> None:
    """Write them, and list them in the row's `files`."""
    from qeccat_certify import certify
    from qeccat_custom import export_code
    from qeccat_distance import Bounds

    run, entrant, name = meter.run, finalist.entrant, row["name"]
    matrices = export_code(entrant.code, run.folder / f"{name}-checks.mtx")
    files = {key: Path(path).name for key, path in matrices.items() if key != "name"}

    assert entrant.bounds is not None
    proved = {key: entrant.bounds[key] for key in attrs.fields_dict(Bounds)}
    files |= {"certificate": f"{name}-certificate.json", "certificate_matrices": f"{name}-certificate.h5"}
    certify(entrant.code, run.folder / files["certificate"], bounds=Bounds(**proved), origin=row["code"])

    files |= {"experiment": f"{name}.toml", "places": f"{name}-layout.csv"}
    qc.write_atomically(run.folder / files["experiment"], _experiment(meter, finalist, row))
    places = [
        {"role": role, "number": number, "x": x, "y": y}
        for role, each in (("data", entrant.layout.data), ("ancilla", entrant.layout.ancillas))
        for number, (x, y) in enumerate(each.tolist())
    ]
    qc.write_csv(run.folder / files["places"], places)
    if draw:
        from qeccat_search import figures

        figure = figures.layout(entrant.code, entrant.layout, row)
        files["layout"], files["layout_svg"] = figures.save(figure, run.folder, f"{name}-layout")
    for file in files.values():
        run.output(file)
    row["files"] = files


def _experiment(meter: Meter, finalist: Finalist, row: Json) -> str:
    settings, entrant = meter.question.settings, finalist.entrant
    if measurement := row["measurement"]:
        seed, photons = measurement["seed"], measurement["noise"].get("mean_photons")
        memory = {key: measurement[key] for key in ("method", "max_shots", "max_failures")}
    else:
        seed, photons = meter.question.seed, first_photons(meter, entrant, entrant.configured)
        memory = {"method": meter.method, "max_shots": settings.max_shots}
        memory |= {"max_failures": settings.max_failures}
    order = finalist.screen.setup.order if finalist.screens else entrant.configured
    point = meter.point(Setup(entrant, order, photons), **memory)
    tables = {kind: part.table for kind, part in meter.question.shared.items()}
    content = {
        "title": f"[[{row['n']},{row['k']},{row['distance']}]], {row['name']}",
        "seed": seed,
        "code": order.table,
        "noise": meter.question.noise_table(photons),
        **tables,
        **({"decoder": measurement["decoder"]} if measurement else {}),  # which may have been proposed
        "memory": {key: value for key, value in point.parts["memory"].table.items() if key != "name"},
    }
    head = _HEAD.format(name=row["name"], did="did" if measurement else "would")
    return head + _BIT_FLIPS * entrant.code.is_phase_flip + tomli_w.dumps(content)
