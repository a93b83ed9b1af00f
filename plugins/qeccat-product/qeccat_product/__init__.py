"""Quantum codes that are products of two classical codes."""

import qeccat_core as qc
from qeccat_product.balanced import BalancedProduct
from qeccat_product.blocks import Factor, block_product, require_product_size
from qeccat_product.bundle import FibreBundle
from qeccat_product.hypergraph import Expander, HypergraphProduct, hypergraph_product

__all__ = ["Factor", "block_product", "hypergraph_product", "require_product_size"]


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {
        "hypergraph-product": HypergraphProduct,
        "expander": Expander,
        "balanced-product": BalancedProduct,
        "fibre-bundle": FibreBundle,
    }
