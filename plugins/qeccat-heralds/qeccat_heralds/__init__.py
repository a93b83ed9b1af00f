"""Decoding with each shot's heralds. A library for decoders: it registers nothing."""

from qeccat_heralds.columns import Conditioned, Levels, conditioned
from qeccat_heralds.decoders import HeraldedDecoder, heralded_decoder

__all__ = ["Conditioned", "HeraldedDecoder", "Levels", "conditioned", "heralded_decoder"]
