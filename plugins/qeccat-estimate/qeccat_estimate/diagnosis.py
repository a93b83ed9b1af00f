"""Why a search found nothing, and what would change that."""

import math
from collections.abc import Callable

import numpy as np

import qeccat_core as qc
from qeccat_core.terminal import number
from qeccat_estimate.laws import HIGHEST_RATE
from qeccat_estimate.search import Caps, Search
from qeccat_estimate.values import NO_FIT, Infeasible

_CAP_KEYS = {"qubits": "max_qubits", "runtime": "max_runtime", "factories": "max_factories"}


def diagnose(search: Search, caps: Caps, share: float = 1.0) -> tuple[Infeasible, int]:
    """The cause, and the option that it is told of. The search is sure of this `share` of any budget."""
    search = search.revised(code_errors=search.processors.code_errors * search.processors.caution, caution=1)
    if uncapped := search.best("qubits", Caps()):
        return _capped(search, caps), uncapped.option
    p = search.processors
    if p.gate_errors.any() and (
        idle_only := search.revised(gate_errors=0, gate_margin=0).best("qubits", Caps())
    ):
        errors = number((p.gate_errors + p.gate_margin)[idle_only.option])
        reason = f"the CNOTs add up to {errors} errors{_at(search, idle_only.option)}, {_allowed(search)}"
        fix = "allow a larger distance" + ", or more photons" * bool(p.mean_photons.any())
        return Infeasible("gates", f"{reason}, and no other design has room for them", fix), idle_only.option
    code, bits = search.exposure * p.code_errors, search.exposure * p.bit_flips
    idle = np.where(p.strength[1] < p.threshold, code + bits, np.inf)
    magic, option = float(search.magic_errors.min()), int(np.argmin(idle))
    if idle[option] <= search.allowance:
        if magic > search.allowance:
            return _magic_states(search), option
        terms = {p.code_term: code[option], "bit flips": bits[option], "magic states": magic}
        parts = qc.listing(f"{number(errors)} from {term}" for term, errors in terms.items())
        reason = f"the safest design expects errors of {parts}, {_allowed(search)} in all"
        fix = _looser((idle[option] + magic) / share)
        return Infeasible(max(terms, key=terms.__getitem__), reason, fix), option
    if bits.min() > search.allowance and np.isfinite(idle).any():
        option = int(np.argmin(bits))
        cause = _bit_flips(search, option)
    else:
        cause, option = _code_errors(search)
    if magic > search.allowance:
        also = _magic_states(search)
        cause = Infeasible(
            cause.term, f"{cause.reason}; also, {also.reason}", f"{cause.fix}; also, {also.fix}"
        )
    return cause, option


def _bit_flips(search: Search, option: int) -> Infeasible:
    p = search.processors
    errors = search.exposure[option] * p.bit_flips[option]
    reason = f"bit flips alone give {number(errors)} expected errors{_at(search, option)}, {_allowed(search)}"
    fix = p.advice.get("bit flips", "lower their rate")
    if p.pinned:  # more photons might well do, so the hardware is not to blame
        only = f"the only one is at {p.mean_photons[option]:g} photons, and there it is infeasible"
        return Infeasible(NO_FIT, f"{only}: {reason}", fix)
    return Infeasible("bit flips", reason, fix)


def _code_errors(search: Search) -> tuple[Infeasible, int]:
    p = search.processors
    key, strength = p.strength
    magic, code = float(search.magic_errors.min()), search.exposure * p.code_errors
    left = search.allowance - search.exposure * p.bit_flips - (magic if magic < search.allowance else 0)
    # The noise at which each option would just do, and so the most that any could stand.
    known = (left > 0) & (p.exponent > 0) & (code > 0) & (p.code_errors < HIGHEST_RATE)
    needed = np.minimum(
        strength * (left[known] / code[known]) ** (1 / p.exponent[known]), p.threshold[known] * 0.999
    )
    fixes = [f"lower {key} to {_rounded(needed.max(), math.floor)}"] if needed.any() else []
    # The story is told of the longest code that the other errors allow.
    viable = left > 0 if (left > 0).any() else left == left.max()
    viable &= p.distance == p.distance[viable].max()
    below = viable & (strength < p.threshold)
    if not below.any():
        option = int(np.argmax(np.where(viable, p.threshold, 0)))
        reason = f"{key} = {number(strength)} is at or above the threshold of {number(p.threshold[option])}"
        if p.mean_photons[option]:
            reason += f" at {p.mean_photons[option]:g} photons"
        if p.threshold.max() > p.threshold[option]:
            reason += ", and fewer leave too many bit flips"
        fixes = fixes or [f"lower {key} to well below {number(p.threshold[option])}"]
        return Infeasible(p.code_term, reason, fixes[0]), option
    option = int(np.argmin(np.where(below, code, np.inf)))
    reason = (
        f"{p.code_term} give {number(code[option])} expected errors{_at(search, option)}, {_allowed(search)}"
    )
    limit = "phase flips" if p.distance[option] == p.distance.max() else "bit flips"
    if limit == "bit flips":
        reason += ", and a longer code has too many bit flips"
    fixes += [p.advice[limit]] if limit in p.advice else []
    return Infeasible(p.code_term, reason, ", or ".join(fixes) or f"lower {key}"), option


def _magic_states(search: Search) -> Infeasible:
    designs, errors = search.designs, float(search.magic_errors.min())
    states = search.toffolis * designs.states_per_toffoli
    reason = (
        f"{number(states)} magic states at the factory's lowest error, {number(designs.error.min())}, "
        f"give {number(errors)} expected errors, {_allowed(search)}"
    )
    fix = f"the states need an error below {number(search.allowance / states, 2)}: {designs.advice}"
    return Infeasible("magic states", reason, fix)


def _capped(search: Search, caps: Caps) -> Infeasible:
    given = {name: cap for name, cap in caps._asdict().items() if cap < math.inf}
    for name, cap in given.items():
        relaxed = caps._replace(**{name: math.inf})
        least = getattr(search.frontier(relaxed, first=name), name)
        if len(least):
            key = _CAP_KEYS[name]
            enough = _rounded(least[0], math.ceil) if name == "runtime" else int(least[0])
            reason = f"no design within the error budget meets estimate.{key} = {cap:,.10g}"
            return Infeasible(key, reason, f"raise it to {enough}")
    keys = [_CAP_KEYS[name] for name in given]
    reason = f"no design within the error budget meets {qc.listing(keys)}, even with one of them lifted"
    return Infeasible(
        keys[0], reason, "raise them together; frontier = true without caps shows what is possible"
    )


def _at(search: Search, option: int) -> str:
    p = search.processors
    photons = f" and {p.mean_photons[option]:g} photons" if p.mean_photons[option] else ""
    limit = " (the largest searched)" if p.distance[option] == p.distance.max() > p.distance.min() else ""
    return f" at best, at distance {p.distance[option]:g}{limit}{photons}"


def _allowed(search: Search) -> str:
    return f"where the budget allows {number(search.allowance)}"


def _looser(errors: float) -> str:
    budget = _rounded(-math.expm1(-errors), math.ceil)
    return f"raise estimate.error_budget to {budget}" if float(budget) < 1 else "shorten the algorithm"


def _rounded(value: float, towards: Callable[[float], int]) -> str:
    """To three digits, on the side on which the advice still works."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return number(towards(value / unit) * unit)
