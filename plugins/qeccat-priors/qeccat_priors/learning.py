"""Learning a template's priors from shots, which pass through once."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np
from numpy.typing import ArrayLike

import qeccat_core as qc
import qeccat_stim
from qeccat_decode import Recording, Stream
from qeccat_priors.results import LearnedPriors

if TYPE_CHECKING:
    import stim

    from qeccat_priors.template import Template

LEAST_SHOTS = 1_000


def learn_priors(
    template: "stim.DetectorErrorModel", detections: ArrayLike | Iterator[ArrayLike]
) -> LearnedPriors:
    """Estimate the probability of each of a template's errors from the correlations of its detectors.

    `detections` is (shots, detectors), or an iterator of such batches. The template says which faults
    there are; its probabilities count only where the shots cannot decide.
    """
    from qeccat_priors.template import Template

    return _learned(Template(template), detections if isinstance(detections, Iterator) else [detections])


def learn_recording(recording: Recording) -> LearnedPriors:
    """`learn_priors` for files, with the recording's error model or circuit as the template."""
    from qeccat_priors.template import Template

    model = qeccat_stim.read_error_model(
        recording.model, allow_gauge_detectors=recording.allow_gauge_detectors
    )
    with qc.located(str(recording.model)):
        template = Template(model)
    faults, width = template.faults, template.faults.num_detectors
    possible = qc.FaultModel(
        faults.checks, faults.observables, np.maximum(faults.priors, np.finfo(float).tiny)
    )
    stream = Stream(recording, possible)
    learned = _learned(
        template, (np.unpackbits(s.detections, axis=1, count=width, bitorder="little") for s in stream)
    )
    return attrs.evolve(learned, warnings=stream.warnings + learned.warnings)


def _learned(template: "Template", batches: Iterable[ArrayLike]) -> LearnedPriors:
    from qeccat_priors import misfit
    from qeccat_priors.counting import Parities
    from qeccat_priors.inversion import Inversion

    inversion, width = Inversion(template.patterns), template.faults.num_detectors
    pairs = misfit.unrelated_pairs(inversion.sets, width)
    parities = Parities([*inversion.sets, *pairs, *((detector,) for detector in range(width))])
    checker = qc.CompiledDecoder(template.faults)
    for batch in batches:
        detections = checker.validated(batch)
        parities.add(detections ^ template.baseline if template.baseline.any() else detections)
    parities.finish()
    if (shots := int(parities.shots.sum())) < LEAST_SHOTS:
        raise qc.InputError(f"learning priors takes at least {LEAST_SHOTS:,} shots, but there are {shots:,}")

    needed, of_pairs, alone = np.split(parities.odd, np.cumsum([len(inversion.sets), len(pairs)]))
    found = inversion.estimate(needed, parities.shots)
    model, rows = template.learned(found)
    warnings = misfit.correlated(pairs, of_pairs.sum(axis=1), alone.sum(axis=1), shots)
    warnings += misfit.negative(template.patterns, found)
    for detector in np.flatnonzero(alone.any(axis=1) & (template.faults.checks.row_weights == 0))[:1]:
        warnings.append(f"D{detector} fires, but no error of the template fires it")
    if saturated := [row.fault for row in rows if row.status == "saturated"]:
        warnings.append(
            f"{len(saturated):,} of the faults, the first {saturated[0]}, keep the template's value: their "
            "detectors are too near to random, or fire in most shots"
        )
    return LearnedPriors(model=model, faults=rows, shots=shots, warnings=warnings)
