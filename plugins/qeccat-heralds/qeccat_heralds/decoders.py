"""Decoding with each shot's heralds, by a decoder that is compiled once."""

from functools import cached_property

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Bits, Bools, Floats
from qeccat_heralds.columns import Conditioned, chance, conditioned, first_ends

_LEVEL_BYTES = 1 << 22  # held at once


class HeraldedDecoder(qc.CompiledDecoder):
    """A decoder for a model with heralds. A subclass implements `solve`.

    A shot that its erasures explain alone is answered by elimination, since no answer weighs less than
    nothing. On pure erasure that is every shot, and the answer is the best possible.
    """

    def __init__(self, given: Conditioned) -> None:
        super().__init__(given.faults)
        self.given = given

    def solve(self, syndromes: Bits, levels: Bits, *, as_flips: bool) -> Bits:
        """The chosen columns of `given.model`, or their flips. `levels` marks each shot's levels."""
        raise NotImplementedError

    def decode_batch(self, detections: Bits) -> Bits:
        return np.vstack([self._answer(part, as_flips=True) for part in self._slices(detections)])

    def correct_batch(self, detections: Bits) -> Bits:
        return np.vstack([self._answer(part, as_flips=False) for part in self._slices(detections)])

    def _slices(self, detections: Bits) -> list[Bits]:
        step = max(_LEVEL_BYTES // (len(self.given.levels.columns) + 1), 64)
        return [detections[start : start + step] for start in range(0, len(detections) or 1, step)]

    def _seen(self, detections: Bits) -> tuple[Bits, Bits, Bits]:
        """The syndromes, the heralds that fired, and the levels."""
        from qeccat_heralds.kernels import Columns, lowest_levels

        (syndromes, fired), (columns, _, by_herald) = self.given.split(detections), self.given.levels
        levels = np.zeros((len(detections), len(columns)), np.uint8)
        lowest_levels(fired, Columns(by_herald.indptr, by_herald.indices), columns, levels)
        return syndromes, fired, levels

    def _answer(self, detections: Bits, *, as_flips: bool) -> Bits:
        syndromes, fired, levels = self._seen(detections)
        sums, solved = self._within_erasures(syndromes, levels, as_flips)
        if not solved.all():
            sums[~solved] = self.solve(syndromes[~solved], levels[~solved], as_flips=as_flips)
        return self.given.flips(fired, sums) if as_flips else self.given.corrections(fired, sums)

    def _within_erasures(self, syndromes: Bits, levels: Bits, as_flips: bool) -> tuple[Bits, Bools]:
        from qeccat_heralds.kernels import Columns, solve_erased

        checks, outputs = self._erasable[0], self._erasable[2 - as_flips]
        sums = np.zeros((len(syndromes), outputs.shape[1]), np.uint8)
        erased = levels.compress(self.given.levels.weights == 0, axis=1)
        matrices = Columns(checks.indptr, checks.indices), Columns(outputs.indptr, outputs.indices)
        return sums, solve_erased(syndromes, erased, *matrices, sums)

    @cached_property
    def _erasable(self) -> list[qc.BinaryMatrix]:
        """A row for each level of weight 0: its column's detectors, its flips, and the column itself."""
        model, levels = self.given.model, self.given.levels
        matrices = model.checks.T, model.observables.T, qc.BinaryMatrix.identity(model.num_faults)
        return [matrix.take_rows(levels.columns[levels.weights == 0]) for matrix in matrices]


def heralded_decoder(faults: qc.FaultModel, decoder: qc.Decoder, *, advice: str = "") -> qc.CompiledDecoder:
    """`decoder` with the weights that each shot's heralds give. It is compiled once, without heralds."""
    is_graph = isinstance(decoder, qc.DecodesGraph) and decoder.decodes_graph
    return _Switched(conditioned(faults, graph=is_graph, advice=advice), decoder)


class _Switched(HeraldedDecoder):
    """Weights that detections switch. A column is cut into segments that new detectors tie together, so that
    all happen or none. Firing the detectors round a segment of weight s inverts it, which takes 2 s off the
    column's weight. In a graph the segments form a path, and elsewhere each hangs on the column itself.
    """

    def __init__(self, given: Conditioned, decoder: qc.Decoder) -> None:
        super().__init__(given)
        model, (columns, weights, _) = given.model, given.levels
        (detectors, count), each = model.checks.shape, np.arange(len(columns))
        is_first, is_last = np.diff(columns, prepend=-1) > 0, np.diff(columns, append=count) > 0
        segments = (np.where(is_first, given.weights[columns], np.roll(weights, 1)) - weights) / 2
        rest = given.weights - np.bincount(columns, segments, count)

        ties, numbers = detectors + each, count + each
        if given.is_graph:
            start = np.where(is_first, first_ends(model.checks)[columns, 0], ties - 1)
            moved, joins = is_first & (start >= 0), start >= 0
            added = [(start[moved], columns[moved]), (start[joins], numbers[joins])]
            added.append((ties[is_last], columns[is_last]))
        else:
            added = [(ties, columns)]
        rows, places = map(np.concatenate, zip(model.checks.entries(), (ties, numbers), *added, strict=True))
        checks = qc.BinaryMatrix.from_entries(rows, places, (detectors + len(each), count + len(each)))
        unseen = qc.BinaryMatrix.zeros(model.num_observables, len(each))
        priors = chance(np.append(rest, segments))
        times = model.times
        if times is not None:  # an undetectable column goes with the last round
            times = np.append(
                times, np.append(times, times.max(initial=0))[first_ends(model.checks)[columns, 0]]
            )
        observables = qc.BinaryMatrix.hstack([model.observables, unseen])
        self._inner = decoder.compile(qc.FaultModel(checks, observables, priors, times=times))

        first = np.maximum.accumulate(each * is_first)
        level = np.repeat(each, each - first + 1)  # inverts its own segment and the earlier ones
        inverted = count + first[level] + np.arange(len(level)) - np.searchsorted(level, level), level
        self._switches = checks @ qc.BinaryMatrix.from_entries(*inverted, (checks.shape[1], len(each)))

    def solve(self, syndromes: Bits, levels: Bits, *, as_flips: bool) -> Bits:
        shots = self._switched(syndromes, levels)
        return (
            self._inner.decode(shots)
            if as_flips
            else self._inner.correct(shots)[:, : len(self.given.weights)]
        )

    def assess_batch(self, detections: Bits) -> tuple[Bits, Floats]:
        parts = [self._assessed(part) for part in self._slices(detections)]
        return np.vstack([flips for flips, _ in parts]), np.concatenate([odds for _, odds in parts])

    def _assessed(self, detections: Bits) -> tuple[Bits, Floats]:
        syndromes, fired, levels = self._seen(detections)
        flips, odds = self._inner.assess(self._switched(syndromes, levels))
        erased, solved = self._within_erasures(syndromes, levels, True)
        differs = solved & (erased != flips).any(axis=1)
        flips[differs], odds[differs] = erased[differs], 0.0
        return self.given.flips(fired, flips), odds

    def _switched(self, syndromes: Bits, levels: Bits) -> Bits:
        shots = self._switches.apply(levels)
        shots[:, : syndromes.shape[1]] ^= syndromes
        return shots
