"""The stages without shots: the spaces' generations, the limits, the distance, and the count."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_search import errands
from qeccat_search.entrants import Entrant, Refused, admit
from qeccat_search.protocol import Candidate
from qeccat_search.question import Question
from qeccat_search.ranking import Rank, shortlist

MOST_CANDIDATES = 20_000
_BROKEN = ("cannot be built", "no valid layout")


@attrs.define
class Field:
    """Every code that is still in the search, and the record of those that are not.

    passed:  how many reached each stage.
    dropped: by reason, how many; `examples` has the first of each.
    """

    run: qc.Run
    question: Question
    entrants: dict[str, Entrant] = attrs.field(factory=dict)
    passed: Counter[str] = attrs.field(factory=Counter)
    seconds: dict[str, float] = attrs.field(factory=dict)
    dropped: Counter[str] = attrs.field(factory=Counter)
    examples: dict[str, dict[str, Any]] = attrs.field(factory=dict)
    warnings: list[str] = attrs.field(factory=list)
    _seen: dict[str, Entrant | None] = attrs.field(factory=dict)
    _out: set[str] = attrs.field(factory=set)

    def explore(self) -> list[Entrant]:
        """Run every generation, and return the codes to screen, by qubits and then best first."""
        spaces, settings = self.question.spaces, self.question.settings
        for generation in range(max(len(batches) for _, batches in spaces)):
            active = [at for at, (_, batches) in enumerate(spaces) if any(batches[generation:][:1])]
            requests = [self._expedition(at, generation) for at in active]
            for at, results in zip(active, self._carry_out("explore", requests), strict=True):
                for result in results:
                    self.passed["explore"] += result["dropped"] + len(result["candidates"])
                    for candidate in result["candidates"]:
                        self._enter(candidate, at)
        chosen = self._best(settings.max_screened)
        for reason in (*_BROKEN, "distance not proved"):
            if count := self.dropped[reason]:
                first = self.examples[reason]["detail"]
                self.warnings.append(f'{count:,} dropped as "{reason}"; the first: {first}')
        if uncounted := [entrant.name for entrant in chosen if entrant.counts is None]:
            self.warnings.append(
                f"the light logical operators of {qc.listing(uncounted)} could not be counted, "
                "so the distance alone ranked them"
            )
        return chosen

    def _expedition(self, at: int, generation: int) -> qc.Request:
        (space, batches), settings = self.question.spaces[at], self.question.settings
        parents = [entrant.as_parent() for entrant in self._best(settings.max_parents, at)]
        count = batches[generation]
        return errands.errand(
            f"{space.name}, generation {generation + 1} of {len(batches)}",
            {"space": space.identity, "generation": generation, "seed": self.question.seed},
            errands.Explore(space.name, space.component, settings.limits, generation, count, parents),
            batches=count,
            unlogged=[settings.limits, parents],
        )

    def _carry_out(self, stage: str, requests: Sequence[qc.Request]) -> list[list[errands.Json]]:
        uses = [self.question.job, *(space for space, _ in self.question.spaces)]
        results = errands.carry_out(self.run, requests, uses)
        spent = sum(result["seconds"] for each in results for result in each)
        self.seconds[stage] = self.seconds.get(stage, 0.0) + spent
        return results

    def _drop(self, table: object, refusal: Refused) -> None:
        self.dropped[refusal.reason] += 1
        self.examples.setdefault(refusal.reason, {"code": table, "detail": refusal.detail})

    def _enter(self, candidate: Candidate, space: int) -> None:
        same = qc.fingerprint([candidate.get(key) for key in ("code", "data", "ancillas")])
        others = [*candidate.get("orders", [])]
        if same not in self._seen:
            qc.limits.require("candidates in one search", len(self._seen) + 1, MOST_CANDIDATES)
            self._seen[same] = None
            try:
                new = admit(candidate, self.question.settings, self.question.base)
            except Refused as refusal:
                self._drop(candidate["code"], refusal)
                return
            if new.key in self._out:
                return
            self.passed["limits"] += new.key not in self.entrants
            self._seen[same] = self.entrants.setdefault(new.key, new)
            others = [candidate["code"], *others] * (self._seen[same] is not new)
        if entrant := self._seen[same]:
            entrant.spaces.add(space)
            entrant.others += [table for table in others if table not in entrant.others]

    def _best(self, most: int, space: int | None = None) -> list[Entrant]:
        """Only a code that would be chosen is verified, and then the choice is made again."""
        discount = self.question.settings.discount
        while True:
            among = [each for each in self.entrants.values() if space is None or space in each.spaces]
            if unknown := [each for each in among if each.profile[0] is None]:
                self._prove(unknown)
                continue
            chosen = [among[at] for at in shortlist([_rank(each, discount) for each in among], most)]
            if unproved := [each for each in chosen if each.bounds is None]:
                self._prove(unproved)
            elif uncounted := [each for each in chosen if not each.is_counted]:
                self._count(uncounted)
            else:
                return chosen

    def _prove(self, entrants: Sequence[Entrant]) -> None:
        settings = self.question.settings
        errors, seconds = settings.errors, settings.distance_seconds
        requests = [
            errands.errand(
                f"distance of {each.name}",
                {"distance": each.key, "errors": errors, "seconds": seconds},
                errands.ProveDistance(each.code, errors, seconds),
            )
            for each in entrants
        ]
        for entrant, (result,) in zip(entrants, self._carry_out("distance", requests), strict=True):
            bounds = entrant.bounds = result["bounds"]
            if bounds["upper"] < settings.min_distance:
                refusal = Refused(
                    "distance too low", f"it has a logical operator of weight {bounds['upper']}"
                )
            elif not bounds["exact"]:
                known = f"{bounds['lower']} <= d <= {bounds['upper']}"
                refusal = Refused("distance not proved", f"{known}; raise search.distance_seconds")
            else:
                self.passed["distance"] += 1
                continue
            self._drop(entrant.candidate["code"], refusal)
            self._out.add(self.entrants.pop(entrant.key).key)

    def _count(self, entrants: Sequence[Entrant]) -> None:
        requests = []
        for each in entrants:
            assert each.bounds is not None
            errors = each.bounds["errors"]
            about = {"count": each.key, "errors": errors, "weights": errands.WEIGHTS_COUNTED}
            work = errands.CountLogicals(each.code, errors, each.distance, each.layout.data)
            requests.append(errands.errand(f"light operators of {each.name}", about, work))
        for entrant, (result,) in zip(entrants, self._carry_out("count", requests), strict=True):
            entrant.counts, entrant.is_counted = result["counts"], True
            self.passed["count"] += entrant.counts is not None


def _rank(entrant: Entrant, discount: float) -> Rank:
    """A phase-flip code's distance says nothing of bit flips, so it is no rival of any other code's."""
    distance, counts = entrant.profile
    likeness = (entrant.code.k, distance, *counts) if counts else None
    return Rank(entrant.qubits, entrant.score(discount), entrant.code.is_phase_flip, likeness)
