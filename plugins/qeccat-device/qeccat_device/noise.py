"""The settings of the noise model `device`."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import ClassVar

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_device import rates
from qeccat_device.columns import ANCILLA, CAT, COUPLER, OF_ANCILLAS
from qeccat_device.layout import EXTENSIONS, Choice, Part, lay_out
from qeccat_device.photons import figures_at
from qeccat_device.table import FILE_BYTES, Calibration, parse_calibration

_CAT_STEPS = 5  # in a cycle of the noise model `cat`


@attrs.frozen(kw_only=True, slots=False)
class Device:
    """A chip of unequal cats, ancillas and couplers, from its calibration table.

    A cat's phase flips come at photons / lifetime, and its bit flips from its bit-flip time. An ancilla may
    be misread, or be seen to decay, which erases its outcome. By default data qubit i is the i-th cat in the
    natural order of the names, and each check takes the first free ancilla that is coupled to its cats.
    """

    strengths: ClassVar[tuple[str, ...]] = ("scale", "mean_photons")

    file: Path = qc.setting(help="the calibration table, as CSV with units in its headers or cells")
    data: tuple[str | int, ...] = qc.setting((), "the cats that hold the code's data qubits, in its order")
    ancillas: tuple[str | int, ...] = qc.setting((), "the qubits that measure its checks, in its order")
    extend: str | None = qc.setting(
        None,
        "how to model a larger chip: repeat this one's parts, or give all their mean or worst figures",
        choices=tuple(EXTENSIONS),
    )
    mean_photons: float | None = qc.setting(
        None, "every cat's photon number, in place of the table's", above=0
    )
    gamma: float = qc.setting(
        0.0, "beyond the table's photon numbers, bit-flip times grow as exp(gamma photons)", minimum=0
    )
    cycle_time: float | None = qc.setting(
        None, "seconds in a cycle, in place of the table's", above=0, below=0.1
    )
    gate_time: float | None = qc.setting(
        None, "seconds in a gate, in place of the table's", above=0, below=0.1
    )
    pause_time: float | None = qc.setting(
        None, "seconds between layers of gates; by default as long as a measurement", minimum=0, below=0.1
    )
    heralded: bool = qc.setting(True, "false hides the ancillas' decays, which then only randomise outcomes")
    scale: float = qc.setting(1.0, "a factor on every error probability", minimum=0)
    factors: dict[str, float] | None = qc.setting(
        None, 'factors on the errors of single kinds or parts, as in {"photon loss" = 0.5, S3 = 0.5}'
    )

    def __attrs_post_init__(self) -> None:
        known = [*rates.KINDS, *self._parts[0], "cats", "ancillas", "couplers"]
        for key, factor in (self.factors or {}).items():
            if key not in known or factor < 0:
                reason = f"{qc.show(key)} is no kind or part; {qc.suggest(key, known)}"
                raise qc.SettingError(
                    "factors", self.factors, "none may be negative" if key in known else reason
                )
        if self.cycle_time is None and "cycle time" not in self._chip.times:
            raise qc.InputError(
                f"{self.file}: has no cycle time; add that column, or give cycle_time in seconds"
            )

    @cached_property
    def _chip(self) -> Calibration:
        text = qc.read_text(self.file, FILE_BYTES)
        with qc.located(str(self.file)):
            return parse_calibration(text)

    @cached_property
    def _parts(self) -> tuple[dict[str, Part], list[str]]:
        """Each element at the working photon number, and notes on what that assumes."""
        chip = self._chip
        with qc.located(str(self.file)):
            found = {
                name: figures_at(each, self.mean_photons, self.gamma) for name, each in chip.elements.items()
            }
        parts, notes = {name: Part(name, figures) for name, (figures, _) in found.items()}, list(chip.notes)
        if any(is_beyond for _, is_beyond in found.values()):
            law = (
                f"extrapolated as exp({self.gamma:g} photons)"
                if self.gamma
                else "held as measured; see gamma"
            )
            notes.append(
                f"the table has no bit-flip times at {self.mean_photons:g} photons, so they are {law}"
            )
        if "bit-flip time" not in parts[chip.of(CAT)[0].name].figures:
            notes.append("the table has no bit-flip times, so a cat that waits never flips")
        if any(rates.decays_by_lifetime(parts[each.name]) for each in chip.of(ANCILLA)):
            notes.append(
                "an ancilla's lifetime gives its decays, and each is taken to be seen and to spare the cats"
            )
        return parts, notes

    @property
    def _timing(self) -> rates.Timing:
        times = self._chip.times
        cycle, gate = self.cycle_time or times["cycle time"], self.gate_time or times.get("gate time")
        return rates.Timing(cycle, gate, self.pause_time, overrides_gates=self.gate_time is not None)

    def channels(self, level: str) -> qc.Channels:
        raise qc.InputError(
            "a device's qubits differ, and this would need one rate for them all; "
            "a device runs in the memory "
            'of a code, with the simulator "frame", "tableau" or "direct"'
        )

    def noisy_round(self, code: qc.StabilizerCode, level: str) -> qc.NoisyRound:
        parts, notes = self._parts
        choice = Choice(list(map(str, self.data)), list(map(str, self.ancillas)), self.extend)
        with qc.located(str(self.file)):
            layout = lay_out(code, self._chip, parts, choice)
            round_ = rates.Round(code, level, layout, self._timing)
            sites = tuple(map(self._adjusted, round_.sites()))
        if unread := [key for key in OF_ANCILLAS if key in layout.qubits[0].figures]:
            notes = [*notes, f"the data cats are never read, so their {qc.listing(unread)} is not used"]
        placed = [part for part in layout.qubits if "x" in part.figures and not layout.is_extended]
        return qc.NoisyRound(
            steps=round_.steps,
            sites=sites,
            names=tuple(part.name for part in layout.qubits),
            places={name: (figures["x"], figures.get("y", 0.0)) for name, figures in placed},
            notes=(*notes, *layout.notes),
        )

    def _factor(self, kind: str, part: str) -> float:
        return self.scale * (self.factors or {}).get(kind, 1.0) * (self.factors or {}).get(part, 1.0)

    def _adjusted(self, site: qc.Site) -> qc.Site:
        factor, heralded = self._factor(site.kind, site.part), site.heralded and self.heralded
        outcomes = {pauli: factor * p for pauli, p in site.outcomes.items() if heralded or pauli != "I"}
        return site._replace(outcomes=outcomes, heralded=heralded)

    def extended(self, *, heralds: bool = True) -> "Device":
        return attrs.evolve(self, extend=self.extend or "repeat", heralded=self.heralded and heralds)

    def uniform(self) -> tuple[Mapping[str, object], Sequence[str]]:
        """Cats that flip as often in a cycle as these do, the errors of two gates included."""
        (parts, notes), cycle = self._parts, self._timing.cycle
        cats, couplers = ([parts[each.name] for each in self._chip.of(kind)] for kind in (CAT, COUPLER))
        blend = max if self.extend == "worst" else fmean

        def of_gates(kind: str, shares: Mapping[str, float]) -> float:
            errors = [
                self._factor(kind, name) * sum(share * figures.get(key, 0) for key, share in shares.items())
                for name, figures in couplers
            ]
            return 2 * blend(errors or [0.0]) / cycle

        photons = fmean(figures["photons"] for _, figures in cats)
        phase = blend([self._factor(rates.LOSS, name) * rates.loss_rate(figures) for name, figures in cats])
        phase += of_gates(rates.GATE, {"phase-flip error": 1, "gate error": 2 / 3})
        bit = blend(
            [self._factor(rates.BIT_FLIPS, name) * rates.bit_flip_rate(figures) for name, figures in cats]
        )
        bit += of_gates(rates.GATE_BIT_FLIPS, {"bit-flip error": 1})
        table = {"name": "cat", "mean_photons": photons, "kappa_1": phase / photons, "cycle_time": cycle}
        table |= {"kappa_2": _CAT_STEPS / cycle, "bit_flip_time": 0.5 / bit if bit else float("inf")}
        how = (
            f"the chip's {len(cats)} cats are extended to a uniform machine: every cat has their "
            f"{'worst' if self.extend == 'worst' else 'mean'} rates, gate errors included, of "
            f"{number(phase * cycle)} phase flips and "
            f"{number(bit * cycle)} bit flips in a cycle of {cycle:g} s"
        )
        return table, [how, *notes]
