"""The built-in space: a list of [code] tables."""

from collections.abc import Iterator
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_search.protocol import Candidate, Expedition, Limits

_PER_BATCH = 500


@attrs.frozen(kw_only=True)
class Listed:
    """The codes that you list, from any family. A search file's [[code]] tables, with their sweeps, are one
    such space.

    Tables with the same checks count as gate orders of one code.
    """

    codes: tuple[dict[str, Any], ...] = qc.setting(help="[code] tables, each with its name")

    def generations(self, limits: Limits) -> list[int]:
        if not self.codes:
            raise qc.SettingError("codes", self.codes, "it must have at least one table")
        return [-(-len(self.codes) // _PER_BATCH)]

    def explore(self, expedition: Expedition) -> Iterator[Candidate]:
        for table in self.codes[expedition["batch"] :: expedition["batches"]]:
            yield Candidate(code=table)
