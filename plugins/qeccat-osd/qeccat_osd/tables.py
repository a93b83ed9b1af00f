"""A fault model made ready for the presets and for confidence."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_bp import fingerprints, sparse
from qeccat_core.arrays import Floats, Floats32, Numbers
from qeccat_osd.elimination import new_model
from qeccat_osd.moves import Effects, fill, find_splits
from qeccat_osd.pool import Faults, Pool, new_pool
from qeccat_osd.runs import Decisions, Lanes, Network, new_decisions, new_lanes, new_network
from qeccat_osd.solve import new_work
from qeccat_osd.state import Model, Work


class Tables(NamedTuple):
    """One fault model, as each kind of kernel sees it."""

    network: Network
    model: Model
    faults: Faults
    effects: Effects


class Room(NamedTuple):
    """What one thread writes to."""

    lanes: Lanes
    decisions: Decisions
    work: Work
    pool: Pool
    posteriors: Floats32


class Merged(NamedTuple):
    """A model with one fault for each effect, none of them impossible or harmless."""

    faults: qc.FaultModel
    kept: Numbers  # for each of its faults, the likeliest original
    places: Numbers  # for each original, its fault or -1


def merged(faults: qc.FaultModel) -> Merged:
    """As `FaultModel.merged`, with the way there and back."""
    keys = fingerprints(qc.BinaryMatrix.vstack([faults.checks, faults.observables]))
    useful = np.flatnonzero((keys != 0) & (faults.priors > 0))
    ranked = useful[np.argsort(-faults.priors[useful], kind="stable")]
    _, first, effect = np.unique(keys[ranked], return_index=True, return_inverse=True)
    kept, places = np.sort(ranked[first]), np.full(faults.num_faults, -1)
    places[ranked] = np.searchsorted(kept, ranked[first][effect])
    with np.errstate(divide="ignore"):
        biases = np.bincount(places[useful], np.log1p(-2 * faults.priors[useful]), len(kept))
    parts = faults.checks.take_columns(kept), faults.observables.take_columns(kept)
    return Merged(qc.FaultModel(*parts, -np.expm1(biases) / 2), kept, places)


def new_tables(faults: qc.FaultModel) -> Tables:
    """For a merged model with no prior above 1/2.

    A fault weighs less by the pairs of faults that have its effect, which add to the odds of its class.
    """
    count, columns = faults.num_faults, sparse(faults.checks.T)
    keys = fingerprints(qc.BinaryMatrix.vstack([faults.checks, faults.observables]))
    hints, slots = np.zeros(16 * count + 1, np.uint8), np.full(3 * count + 1, -1, np.int32)
    effects = Effects(keys, hints, slots, sparse(faults.checks), sparse(qc.BinaryMatrix.identity(0)))
    fill(effects)
    odds: Floats = faults.priors / (1 - faults.priors)
    splits, of_pairs = find_splits(effects, columns, odds)
    model = new_model(faults.checks, -np.log(np.minimum(odds + of_pairs, 1)))
    compared = Faults(columns, model.weights, fingerprints(faults.observables))
    return Tables(new_network(faults), model, compared, effects._replace(splits=splits))


def new_room(tables: Tables) -> Room:
    """Room for one thread."""
    detectors, faults = len(tables.model.labels), len(tables.model.weights)
    return Room(
        lanes=new_lanes(tables.network),
        decisions=new_decisions(detectors, faults),
        work=new_work(tables.model),
        pool=new_pool(detectors, faults),
        posteriors=np.empty(faults, np.float32),
    )


class Rooms:
    """Rooms between uses. Models of one shape share them, as the stretches of a long run do."""

    def __init__(self) -> None:
        self._spares: dict[tuple[int, ...], list[Room]] = {}

    @contextlib.contextmanager
    def lend(self, tables: Tables) -> Iterator[Room]:
        """A room that no other thread has."""
        starts, shape = tables.network.checks.starts, (len(tables.model.labels), len(tables.model.weights))
        spares = self._spares.setdefault(
            (*shape, len(starts), starts[-1], np.diff(starts).max(initial=0)), []
        )
        try:
            room = spares.pop()
        except IndexError:
            room = new_room(tables)
        yield room
        spares.append(room)

    def __getstate__(self) -> dict[str, object]:
        return {"_spares": {}}
