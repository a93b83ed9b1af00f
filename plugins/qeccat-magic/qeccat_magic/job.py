"""The job `magic`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import attrs

import qeccat_core as qc
from qeccat_magic import report
from qeccat_magic.trials import Conditions, Simulable, Trial, simulate

_MOST = 500  # combinations, each of which is built before any is run


@attrs.frozen(kw_only=True)
class MagicJob:
    """Simulates each [factory] under each [noise]: the error of a kept state, acceptance, time and qubits.

    [decoder] is optional, and is for the factories that decode.
    """

    uses: ClassVar[tuple[str, ...]] = ("factory", "noise", "decoder")
    after: ClassVar[tuple[str, ...]] = ()

    method: Any = qc.setting(None, "how to measure a decoded factory; by default by annealing", kind="method")
    max_shots: int | None = qc.setting(
        None,
        "the most shots, or sets of faults, to try for each; by default the method's own",
        minimum=1,
        maximum=10**15,
    )
    max_failures: int | None = qc.setting(
        None, "stop at the precision that counting this many failures gives", minimum=1
    )
    step_time: float | None = qc.setting(
        None, "seconds in a step; by default a fifth of the noise's cycle_time, if it has one", above=0
    )

    @classmethod
    def prepare(cls, experiment: qc.Experiment) -> Callable[[qc.Run], None]:
        combinations = experiment.expand("magic")
        qc.limits.require("factories to simulate", len(combinations), _MOST)
        trials = [_trial(parts, experiment.seed) for parts in combinations]
        return lambda run: _run(run, combinations, trials)


def _trial(parts: Mapping[str, qc.Configured], seed: int) -> Trial:
    for kind in ("factory", "noise"):
        if kind not in parts:
            raise qc.InputError(f"[{kind}] is missing, and [magic] needs it")
    job, factory = parts["magic"].component, parts["factory"]
    conditions = Conditions(
        noise=parts["noise"],
        seed=seed,
        budget=qc.Budget(max_shots=job.max_shots, max_failures=job.max_failures),
        method=job.method,
        decoder=parts["decoder"].component if "decoder" in parts else None,
        step_time=job.step_time,
    )
    with parts["noise"].blamed():
        conditions.channels()
    with factory.blamed():
        if not isinstance(factory.component, Simulable):
            able = [n for n, cls in qc.registry().components("factory").items() if issubclass(cls, Simulable)]
            raise qc.InputError(
                f"it has no circuit to simulate; those that have: {qc.listing(able) or 'none'}"
            )
        trial = factory.component.trial(conditions)
    return trial._replace(uses=[*trial.uses, *parts.values()])


def _run(run: qc.Run, combinations: Sequence[Mapping[str, qc.Configured]], trials: Sequence[Trial]) -> None:
    found = simulate(run, trials)
    rows = [
        {
            "label": label,
            "noise_label": noise,
            "factory": parts["factory"].table,
            "noise": parts["noise"].table,
        }
        | performance.to_json()
        for parts, performance, (label, noise) in zip(combinations, found, _labels(combinations), strict=True)
    ]
    run.results["factories"] = rows
    qc.write_csv(run.output("factories.csv"), rows)
    report.print_factories(run, rows)


def _labels(combinations: Sequence[Mapping[str, qc.Configured]]) -> list[tuple[str, str]]:
    """Of each factory, what its design does not say; of each noise, its strength and whatever else varies."""

    def varying(part: qc.Configured, kind: str) -> dict[str, object]:
        alike = [parts[kind].table for parts in combinations if parts[kind].name == part.name]
        keys = [key for key in part.table if key not in qc.derived_of(part.component)]
        return {key: part.table[key] for key in keys if any(t.get(key) != part.table[key] for t in alike)}

    def words(settings: Mapping[str, object]) -> list[str]:
        return [f"{key} {_shown(value)}" for key, value in settings.items()]

    labels = []
    for parts in combinations:
        factory, noise = parts["factory"], parts["noise"]
        own = [factory.label or factory.name, *words(varying(parts["magic"], "magic"))]
        own += words({k: v for k, v in varying(factory, "factory").items() if not isinstance(v, int | str)})
        if "decoder" in parts and len({qc.fingerprint(each["decoder"].table) for each in combinations}) > 1:
            own += [
                parts["decoder"].label or parts["decoder"].name,
                *words(varying(parts["decoder"], "decoder")),
            ]
        strengths = {key: noise.table[key] for key in qc.strengths_of(noise.component) if key in noise.table}
        name = [noise.name] * (not strengths or len({each["noise"].name for each in combinations}) > 1)
        labels.append(
            (", ".join(own), noise.label or ", ".join(name + words(strengths | varying(noise, "noise"))))
        )
    return labels


def _shown(value: object) -> str:
    if isinstance(value, Mapping):
        return str(value.get("name"))
    return qc.terminal.number(value, 4) if isinstance(value, float) else str(value)
