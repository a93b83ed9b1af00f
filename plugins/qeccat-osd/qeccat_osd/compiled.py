"""BP+OSD for one fault model. Importing this module loads numba."""

from functools import cached_property, partial

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_bp import CompiledBP
from qeccat_core.arrays import Bits, Floats, Floats32, Numbers
from qeccat_osd.elimination import new_model
from qeccat_osd.engine import FirstPass, Recipe
from qeccat_osd.ensemble import Member, merge
from qeccat_osd.exact import Exact, is_small
from qeccat_osd.first import Answers
from qeccat_osd.runs import Style
from qeccat_osd.settings import OSDSettings
from qeccat_osd.shorts import LANES
from qeccat_osd.solve import new_search, new_work, solve
from qeccat_osd.state import Shots
from qeccat_osd.stretches import Stretches, no_explanation

_CHOSEN_BYTES = 1 << 23  # of corrections, held at once
_LONG_BYTES, _LONG_SHOTS = 1 << 25, 256  # the same for a long run, where each window and tile costs a call


class CompiledBPOSD(CompiledBP):
    """Belief propagation that leaves the shots it cannot explain to OSD."""

    def __init__(self, faults: qc.FaultModel, settings: OSDSettings) -> None:
        super().__init__(faults, settings)
        self._settings, self._model = settings, new_model(faults.checks, self.weights)
        self._search = new_search(self._model, settings.osd_method, settings.osd_order)
        width = faults.num_faults + 1
        self._step = max(_CHOSEN_BYTES // width, min(_LONG_BYTES // width, _LONG_SHOTS), 64) // LANES * LANES

    def answer_shots(
        self, syndromes: Bits, shots: Numbers, observables: qc.BinaryMatrix | None, answers: Bits
    ) -> None:
        if self._settings.preset is None:
            return super().answer_shots(syndromes, shots, observables, answers)
        for start in range(0, len(shots), self._step):
            part = shots[start : start + self._step]
            chosen = self._stretches.correct(syndromes[part], part)
            answers[part] = chosen if observables is None else observables.apply(chosen)

    def post_process(self, syndromes: Bits, shots: Numbers, posteriors: Floats32) -> Bits:
        best = self._solve(syndromes, shots, posteriors)
        for member in self._members:
            inference = member.infer(syndromes[shots])
            other, left = inference.corrections, ~inference.converged
            other[left] = self._solve(syndromes, shots[left], inference.posteriors[left])
            merge(self._model, best, other)
        return best

    def assess_batch(self, detections: Bits) -> tuple[Bits, Floats]:
        """The flips, and their log odds against the likeliest other class: negative if that is likelier."""
        if self._exact:
            flips = self.decode_batch(detections)
            return flips, self._exact.log_odds(detections, flips)
        packed = np.packbits(np.pad(detections, [(0, 0), (0, 1)]), axis=1)
        _, shots, kinds = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], True, True)
        flips, odds = (
            np.empty((len(detections), self.faults.num_observables), np.uint8),
            np.empty(len(detections)),
        )
        for start in range(0, len(shots), self._step):
            part = shots[start : start + self._step]
            chosen = self.correct_batch(detections[part])
            flips[part] = self.faults.observables.apply(chosen)
            odds[part] = self._stretches.weigh(chosen ^ (self.faults.priors > 0.5))
        return flips[shots[kinds]], odds[shots[kinds]]

    def _solve(self, syndromes: Bits, shots: Numbers, posteriors: Floats32) -> Bits:
        corrections, work = np.zeros(posteriors.shape, np.uint8), new_work(self._model)
        shot = solve(self._model, self._search, Shots(syndromes, shots, posteriors), work, corrections)
        if shot >= 0:
            raise no_explanation(shot)
        return corrections

    @cached_property
    def _members(self) -> list[Member]:
        seeds = range(1, self._settings.ensemble)
        return [Member(self.faults, self.weights, self._settings, seed) for seed in seeds]

    @cached_property
    def _exact(self) -> Exact | None:
        return Exact(self.faults) if is_small(self.faults) else None

    @cached_property
    def _stretches(self) -> Stretches:
        own, faults = self._settings, self.faults
        usual = (own.method, own.schedule, own.posteriors, own.ensemble) == ("min-sum", "layered", "mean", 1)
        recipe = Recipe(
            style=Style(float(own.scaling), int(own.max_iterations)),
            osd_method=own.osd_method,
            osd_order=own.osd_order,
            runs=own.review_runs or 0,
            share=own.review_share or 0.0,
            other_pass=None if usual or own.preset is None else partial(_plain_pass, own),
        )
        priors = np.minimum(faults.priors, 1 - faults.priors)
        departures = qc.FaultModel(faults.checks, faults.observables, priors, times=faults.times)
        return Stretches(departures, recipe, own.buffer)


def _plain_pass(settings: OSDSettings, faults: qc.FaultModel) -> FirstPass:
    plain = attrs.evolve(settings, preset=None, review_runs=None, review_share=None, buffer=None)
    return partial(_plain_answers, CompiledBPOSD(faults, plain))


def _plain_answers(decoder: CompiledBPOSD, syndromes: Bits) -> Answers:
    """What `first_answers` gives, from BP+OSD with any settings."""
    inference, unexplained = decoder.infer(syndromes), np.zeros(len(syndromes), np.uint8)
    chosen, left = inference.corrections, np.flatnonzero(~inference.converged)
    try:
        chosen[left] = decoder.post_process(syndromes, left, inference.posteriors[left])
    except qc.DecodingError:
        for shot in left[:, None]:
            try:
                chosen[shot] = decoder.post_process(syndromes, shot, inference.posteriors[shot])
            except qc.DecodingError:
                unexplained[shot] = 1
    shots, faults = np.nonzero(chosen)
    return Answers(shots, faults, np.maximum(inference.posteriors[shots, faults], 0.0) + 1e-3, unexplained)
