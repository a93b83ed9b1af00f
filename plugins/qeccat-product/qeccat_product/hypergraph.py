"""The hypergraph product, and quantum expander codes."""

from typing import Any

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_classical import ClassicalCode, ClassicalFamily, RandomLdpc
from qeccat_product.blocks import Factor, block_product, require_product_size
from qeccat_product.expansion import ExpansionFacts, require_expansion

_TAILORED = "put a Hadamard on the second block of qubits, so that phase flips see the classical factors"


def hypergraph_product(first: Any, second: Any = None, *, bias_tailored: bool = False) -> qc.StabilizerCode:
    """The product of two classical codes or check matrices; by default of the first with itself."""
    codes = [
        each if isinstance(each, ClassicalCode) else ClassicalCode(each)
        for each in (first, second)
        if each is not None
    ]
    a, b = codes[0].checks, codes[-1].checks
    require_product_size((*a.shape, a.nnz), (*b.shape, b.nnz), 1)
    factors = [Factor(each.shape, *each.entries(), np.zeros((each.nnz, 1), int)) for each in (a, b)]
    hint = None if bias_tailored else (a, b)
    return block_product(*factors, bias_tailored=bias_tailored, distance=_distance(codes), factors=hint)


def _distance(codes: list[ClassicalCode]) -> int | None:
    """Exact (Zeng and Pryadko, arXiv:1810.01519): the least over each pair that carries logical qubits."""
    if any(code.checks.nnz == 0 for code in codes):
        return None  # the product has checks of one type alone, and its distance is quoted against one error
    transposed = [ClassicalCode(code.checks.T) for code in codes]
    distances = [code.distance for pair in (codes, transposed) if all(c.k for c in pair) for code in pair]
    known = [distance for distance in distances if distance is not None]
    return min(known) if known and known == distances else None


@attrs.frozen(kw_only=True)
class HypergraphProduct:
    """The hypergraph product of two classical codes (Tillich and Zemor, arXiv:0903.0566).

    H_X = [H1 x I | I x H2^T] and H_Z = [I x H2 | H1^T x I]. By default both are the [7, 4, 3] Hamming
    code, which gives [[58, 16, 3]]. The distance is stated, exactly, when the classical ones are known.
    """

    first: ClassicalFamily = qc.setting("hamming", "H1; see `qeccat list classical`", kind="classical")
    second: ClassicalFamily | None = qc.setting(None, "H2; by default the same as H1", kind="classical")
    bias_tailored: bool = qc.setting(False, _TAILORED)

    def build(self) -> qc.StabilizerCode:
        second = None if self.second is None else self.second.build()
        return hypergraph_product(self.first.build(), second, bias_tailored=self.bias_tailored)


@attrs.frozen(kw_only=True)
class Expander:
    """A quantum expander code (Leverrier, Tillich and Zemor, arXiv:1504.00822).

    The hypergraph product of a random biregular graph's code with itself. The default degrees give
    n = 25 bits^2 / 16 and k >= n / 25. The expansion of a set of bits, or of checks, is its neighbours as a
    share of its edges. `qeccat code` shows the least: exact for small sets, and a spectral bound beyond.
    """

    bits: int = qc.setting(help="the length of the classical code")
    bit_degree: int = qc.setting(3, "the checks on each bit")
    check_degree: int = qc.setting(4, "the bits in each check")
    girth: int = qc.setting(4, "the classical Tanner graph has no cycle shorter than this: 4, 6 or 8")
    seed: int = qc.setting(0, "picks the graph")
    candidates: int = qc.setting(1, "draw this many graphs and keep the one of highest distance")
    bias_tailored: bool = qc.setting(False, _TAILORED)
    expansion: float | None = qc.setting(
        None, "refuse a graph that is not proved to expand this much on both sides", above=0, maximum=1
    )
    expansion_size: int | None = qc.setting(
        None, "the largest sets whose expansion is shown or required", minimum=1
    )

    def __attrs_post_init__(self) -> None:
        if self.expansion is not None and self.expansion_size is None:
            reason = "it needs expansion_size, the largest sets that must expand this much"
            raise qc.SettingError("expansion", self.expansion, reason)
        graph = self._graph()
        edges = graph.bits * graph.bit_degree
        size = edges // graph.check_degree, graph.bits, edges
        require_product_size(size, size, 1)

    def _graph(self) -> RandomLdpc:
        return RandomLdpc(**{key: getattr(self, key) for key in attrs.fields_dict(RandomLdpc)})

    def build(self) -> qc.StabilizerCode:
        classical = self._graph().build()
        if self.expansion and self.expansion_size:
            require_expansion(classical.checks, self.expansion, self.expansion_size)
        code = hypergraph_product(classical, bias_tailored=self.bias_tailored)
        return attrs.evolve(code, facts=ExpansionFacts(classical.checks, self.expansion_size))
