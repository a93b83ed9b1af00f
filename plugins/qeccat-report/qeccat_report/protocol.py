"""What a plugin implements to add to the report."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, NamedTuple, Protocol, runtime_checkable

import attrs

import qeccat_core as qc
from qeccat_report.markup import Html

Block = Html | str


class Note(NamedTuple):
    """An assumption or a warning, its source, and the numbered row that it concerns, if just one."""

    text: str
    source: str = ""
    row: int | None = None


@attrs.frozen(kw_only=True)
class Section:
    """A heading and its `blocks`, where a str is a paragraph. The rest go elsewhere in the page: `answer` to
    the top, and the notes to the lists at the end. Without blocks there is no heading.
    """

    title: str
    blocks: Sequence[Block] = ()
    answer: Sequence[Block] = ()
    assumptions: Sequence[Note | str] = ()
    warnings: Sequence[Note | str] = ()


@runtime_checkable
class Reporter(Protocol):
    """A component of the kind "section". Its name is the key of the results that it shows.

    order: its place in the page. Estimates have 10, designs 60, memory points 70.
    """

    order: ClassVar[int]

    def sections(self, results: qc.Results) -> Iterable[Section]:
        """From the results alone, which may be any run's, of this release or an earlier one."""
        ...


@runtime_checkable
class ShowsKeys(Protocol):
    """A reporter that shows other keys of the results than the one that it is named after."""

    shows: ClassVar[tuple[str, ...]]
