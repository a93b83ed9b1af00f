"""Single codes that the LDPC-cat layout takes beside the family, each with a measurement at one noise."""

import json
import math
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.architectures.cats import Cats
from qeccat_estimate.laws import CARRIED
from qeccat_estimate.meter import decoder_name
from qeccat_estimate.protocols import Context
from qeccat_estimate.values import NO_FIT, Infeasible, Notes


@attrs.frozen(kw_only=True)
class Block:
    """A code with `gates` CNOTs in a round, and its phase flips per cycle per logical qubit.

    rate, interval: as measured with `decoder` over `rounds`, by the experiment `source`.
    long_upper:     the upper end, at 95%, of the rate over `long_rounds`.
    """

    name: str
    n: int
    k: int
    distance: int
    gates: int
    kappa_ratio: float
    mean_photons: float
    decoder: Mapping[str, Any]
    rounds: int
    rate: float
    interval: list[float]
    long_rounds: int
    long_upper: float
    source: str

    @property
    def caution(self) -> float:
        return max(self.interval[1], self.long_upper) / self.rate

    def require_measured(self, context: Context, cats: Cats) -> None:
        """Nothing is extrapolated from one point."""
        if context.fit == "proposal":
            raise qc.InputError(
                f'{self.name} brings its own measurement, so it takes no estimate.rates = "measured"; '
                "[design] measures it under any noise"
            )
        if context.fit != "auto":
            raise Infeasible(NO_FIT, f"{self.name} has only qeccat's measurement", "leave out estimate.fit")
        other_photons = cats.fixed and cats.mean_photons != self.mean_photons
        if other_photons or not math.isclose(cats.kappa_ratio, self.kappa_ratio):
            raise Infeasible(
                NO_FIT, f"{self.name} was measured only at {self._where}", 'use those, or the code "ldpc-cat"'
            )

    @property
    def _where(self) -> str:
        return f"{self.mean_photons:g} photons and kappa_ratio = {number(self.kappa_ratio)}"

    def notes(self, blocks: int) -> Notes:
        low, high = (number(end, 2) for end in self.interval)
        formula = (
            f"{number(self.rate, 2)} ({low} to {high} at 95%), measured at {self._where} over {self.rounds} "
            f"rounds with {decoder_name(self.decoder)}"
        )
        measurement = {"interval": list(self.interval), "decoder": dict(self.decoder)}
        rate = Notes(
            assumptions=(
                f"phase flips per cycle per logical qubit are those that qeccat carries: {formula}",
                "longer runs fail more often per cycle, so the budget is held at "
                f"{number(self.caution * self.rate, 2)}, the higher of the upper ends over {self.rounds} and "
                f"{self.long_rounds} rounds",
            ),
            fit={"source": CARRIED, "label": self.name, "formula": formula, "decades": None}
            | {"measurement": measurement},
        )
        layout = (
            f"the logical qubits are in {blocks:,} whole block{'s' * (blocks > 1)} of {self.name}, "
            f"[{self.n},{self.k},{self.distance}], and idle ones count towards the errors",
            "the routing layer is costed as for the published code; only the memory was simulated",
        )
        return rate.citing(self.source) + Notes(assumptions=layout).citing("qeccat's model")


@cache
def carried_blocks() -> dict[str, Block]:
    """By the code's name."""
    text = (resources.files("qeccat_estimate.architectures") / "ldpc_found.json").read_text("utf-8")
    return {each["name"]: Block(**each) for each in json.loads(text)["blocks"]}
