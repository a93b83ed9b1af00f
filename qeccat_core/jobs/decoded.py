"""The task that most jobs hand to the runner: sample a problem's shots, decode them, and judge each."""

from collections.abc import Mapping
from functools import cached_property

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Bools
from qeccat_core.errors import InputError, listing
from qeccat_core.jobs.postselection import Postselection
from qeccat_core.model.abilities import DecodesGraph
from qeccat_core.model.decoder import Decoder
from qeccat_core.model.sectors import ProblemDecoder
from qeccat_core.model.simulator import Problem
from qeccat_core.plugins.components import Configured, as_configured, configure
from qeccat_core.plugins.registry import registry
from qeccat_core.runner.direct import FIRST_BATCH, DirectSampling
from qeccat_core.runner.tasks import Counts, Json, Method, SampledTask, fingerprint

# These fix which shots each batch holds: changing one makes every stored run start afresh.
_LARGEST_BATCH = 1 << 17
_ENTRIES_PER_BATCH = 1 << 25  # shots times the size of the model, which bounds a batch's time and memory


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Task(SampledTask):
    """A problem's shots under a decoder. A kept shot fails if any observable is predicted wrongly."""

    problem: Problem
    decoder: Decoder
    postselection: Postselection | None = None

    @cached_property
    def compiled(self) -> ProblemDecoder:
        return self.problem.compile(self.decoder)

    @property
    def largest_batch(self) -> int:
        return largest_batch(self.problem)

    @property
    def can_discard(self) -> bool:
        return self.postselection is not None

    def judge(self, detections: Bits, flips: Bits) -> tuple[Bools, Bools]:
        """Which of these shots are discarded, and which are kept but wrong."""
        if self.postselection is not None:
            return self.postselection.judge(self.compiled, detections, flips)
        failed = np.zeros(len(flips), bool)
        wrong = np.flatnonzero(self.compiled.decode(detections) != flips)
        failed[wrong // max(flips.shape[1], 1)] = True  # faster than any() on short rows
        return np.zeros(len(flips), bool), failed

    def count(self, shots: int, seed: int) -> Counts:
        discards = failures = 0
        for detections, flips in self.problem.sample_slices(shots, seed):
            discarded, failed = self.judge(detections, flips)
            discards += int(np.count_nonzero(discarded))
            failures += int(np.count_nonzero(failed))
        return Counts(shots, discards, failures)


def decoding_task(
    problem: Problem,
    source: Mapping[str, object],
    *,
    decoder: Decoder | None = None,
    method: Method | None = None,
    postselection: Postselection | None = None,
) -> Task:
    """The task for a problem. `source` is JSON with all that decides its shots, the seed included.

    By default the decoder is the one that plugins propose, and the method is direct sampling. The stream
    leaves the decoder out, so that decoders are compared on the same shots.
    """
    method = method or DirectSampling()
    hard_shots = not isinstance(method, DirectSampling)
    decoder = decoder or proposed_decoder(problem, hard_shots).component
    postselection = None if postselection is None or postselection.is_empty else postselection
    # The model's size and weight are in the key too, so a corrected plugin never adds to old counts.
    sees_graph = isinstance(decoder, DecodesGraph) and decoder.decodes_graph
    models = [
        [faults.num_detectors, faults.checks.nnz, f"{faults.priors.sum():.6e}"]
        + ["variants"] * (sees_graph and faults.variants is not None)  # the first release lost these
        + ["heralds"] * (faults.heralds is not None)  # and took these for plain detectors
        for faults in (sector.faults for sector in problem.sectors)
    ]
    return Task(
        key=fingerprint([{**source, **judging(decoder, method, postselection)}, models])[:20],
        stream=fingerprint(source),
        problem=problem,
        decoder=decoder,
        method=method,
        postselection=postselection,
    )


def judging(decoder: Decoder | None, method: Method, postselection: Postselection | None) -> Json:
    """What decides a task's result besides its shots."""
    parts = {"decoder": decoder, "method": method, "postselect": postselection}
    return {kind: as_configured(kind, part).identity for kind, part in parts.items() if part is not None}


def proposed_decoder(problem: Problem, hard_shots: bool = False) -> Configured:
    """The decoder of the highest rank among those that plugins propose for every sector.

    `hard_shots` asks for one that suits a method whose shots are all near failure, as splitting's are.
    """
    first, *others = (registry().hook.qeccat_propose_decoder(faults=s.faults) for s in problem.sectors)
    common = [each for each in first if all(each.table in [p.table for p in other] for other in others)]
    if not common:
        installed = listing(registry().components("decoder"))
        advice = (
            f"name one of {installed}"
            if installed
            else f"install {listing(registry().providers_of('decoder'), 'or')}"
        )
        raise InputError(f"no decoder is given, and no plugin proposes one for this model; {advice}")
    best = max(common, key=lambda each: each.rank)
    return configure("decoder", (hard_shots and best.for_hard_shots) or best.table)


def largest_batch(problem: Problem) -> int:
    size = sum(s.faults.checks.nnz for s in problem.sectors) + problem.num_detectors + problem.num_observables
    # Stim works on 256 shots at once, so fewer take as long; only their memory is a reason to go below.
    least = min(FIRST_BATCH, _ENTRIES_PER_BATCH // max(problem.num_detectors, 1))
    fitting = 1 << max(_ENTRIES_PER_BATCH // max(size, 1), least, 16).bit_length() - 1
    return min(fitting, _LARGEST_BATCH, problem.largest_batch or _LARGEST_BATCH)
