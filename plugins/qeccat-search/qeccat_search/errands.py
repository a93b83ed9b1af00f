"""The work that draws no shots, as tasks for the core's runner: logged, resumed and spread like any."""

import json
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_core.arrays import Floats
from qeccat_search.counting import count_logicals
from qeccat_search.protocol import Candidate, Expedition, Limits, Space

Json = dict[str, Any]

MOST_PER_BATCH = 1000
# A stray light operator can lie a few weights below the bulk, so the score needs more than the first few.
# A wide code has fewer partial words at the second number.
WEIGHTS_COUNTED = (8, 3)


class _AllBatches:
    def __init__(self, count: int) -> None:
        self._count, self._handed_out = count, 0
        self._results: dict[int, Json] = {}

    @property
    def done(self) -> bool:
        return len(self._results) == self._count

    @property
    def progress(self) -> float:
        return len(self._results) / max(self._count, 1)

    def next_batch(self) -> qc.Batch | None:
        if self._handed_out == self._count:
            return None
        self._handed_out += 1
        return qc.Batch(str(self._handed_out - 1), {"number": self._handed_out - 1})

    def record(self, batch: qc.Batch, result: Json) -> None:
        self._results[batch.arguments["number"]] = result

    def outcome(self) -> qc.Outcome:
        results = [self._results[number] for number in range(self._count)]
        return qc.Outcome(
            shots=0,
            failures=0,
            failure_rate=None,
            interval=None,
            seconds=sum(result["seconds"] for result in results),
            status="done",
            details={"results": results},
        )


@attrs.frozen
class _Errands:
    def plan(self, task: "Errand", budget: qc.Budget) -> qc.Plan:
        return _AllBatches(task.batches)

    def run_batch(self, task: "Errand", arguments: Json, seed: int) -> Json:
        return task.work(arguments["number"], seed)


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Errand(qc.SampledTask):
    """`work(number, seed)` for each of some batches. It must pickle."""

    method: qc.Method = _Errands()
    work: Callable[[int, int], Json]
    batches: int = 1


def errand(
    name: str, about: Json, work: Callable[[int, int], Json], *, batches: int = 1, unlogged: object = None
) -> qc.Request:
    """`about` and `unlogged` hold all that decides the results; `about` alone picks the seeds."""
    key = qc.fingerprint([about, batches, unlogged])[:20]
    task = Errand(key=key, stream=qc.fingerprint(about), work=work, batches=batches)
    return qc.Request(task, name=name, about={"search": about})


def carry_out(run: qc.Run, requests: Sequence[qc.Request], uses: Iterable[qc.Configured]) -> list[list[Json]]:
    """The results of each errand's batches, in order. Each has its processor `seconds`."""
    return [outcome.details["results"] for outcome in run.measure(requests, uses)] if requests else []


@attrs.frozen
class Explore:
    """One generation of a space."""

    name: str
    space: Space
    limits: Limits
    generation: int
    batches: int
    parents: Sequence[Candidate]

    def __call__(self, number: int, seed: int) -> Json:
        expedition = Expedition(
            limits=self.limits.copy(),
            generation=self.generation,
            batch=number,
            batches=self.batches,
            seed=seed,
            parents=json.loads(json.dumps(self.parents)),  # a copy, which the space may change
        )
        candidates, dropped = [], 0
        with qc.located(f"space {qc.show(self.name)}"):
            for found in self.space.explore(expedition):
                if isinstance(found, Mapping):
                    candidates.append(_checked(found))
                    qc.limits.require("candidates from one batch", len(candidates), MOST_PER_BATCH)
                else:
                    dropped += _whole(found, "what it yields, if that is no candidate,", 0)
        return {"candidates": candidates, "dropped": dropped}


def _whole(value: Any, what: str, least: int) -> int:
    try:
        if operator.index(value) >= least:
            return operator.index(value)
    except TypeError:
        pass
    raise qc.InputError(f"{what} must be a whole number of {least} or more, not {qc.show(value)}")


def _checked(found: Mapping[str, Any]) -> Json:
    for key in found.keys() - Candidate.__annotations__.keys():
        raise qc.InputError(f"a candidate has the key {qc.show(key)}; {qc.suggest(str(key), _KEYS)}")
    try:
        candidate = json.loads(qc.to_json({key: item for key, item in found.items() if item is not None}))
    except (TypeError, ValueError) as error:
        raise qc.InputError(f"a candidate must be JSON: {error}") from None
    for key in ("data", "ancillas", "orders", "counts"):
        if not isinstance(candidate.get(key, []), list):
            raise qc.InputError(f"a candidate's {key} must be a list")
    if not all(isinstance(table, dict) for table in [candidate.get("code"), *candidate.get("orders", [])]):
        raise qc.InputError("a candidate's code, and each of its orders, must be a [code] table")
    _whole(candidate.get("distance", 1), "a candidate's distance", 1)
    for count in candidate.get("counts", []):
        _whole(count, "each of a candidate's counts", 0)
    return candidate


_KEYS = tuple(Candidate.__annotations__)


@attrs.frozen
class ProveDistance:
    code: qc.StabilizerCode
    errors: str | None
    seconds: float

    def __call__(self, number: int, seed: int) -> Json:
        from qeccat_distance import distance

        return {"bounds": distance(self.code, errors=self.errors, seconds=self.seconds).as_dict()}


@attrs.frozen
class CountLogicals:
    """Those of weight distance, distance + 1 and so on. It is also a second proof of the distance."""

    code: qc.StabilizerCode
    errors: str
    distance: int
    places: Floats

    def __call__(self, number: int, seed: int) -> Json:
        heaviest = (self.distance + weights - 1 for weights in WEIGHTS_COUNTED)
        tries = (count_logicals(self.code, self.errors, weight, self.places) for weight in heaviest)
        counts = next(filter(None, tries), None)
        if counts is not None and (any(counts[: self.distance]) or not counts[self.distance]):
            raise qc.RunError(
                f"the distance of {self.code!r} was proved to be {self.distance}, but its logical operators "
                f"by weight are {counts}; this is a bug in qeccat"
            )
        return {"counts": counts and counts[self.distance :]}
