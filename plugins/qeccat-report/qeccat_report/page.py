"""The whole page: the answer, the sections, and the notes that they all contribute."""

import itertools
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import NamedTuple

import qeccat_core as qc
from qeccat_report.markup import KINDS, Html, badge, escaped, table, tag
from qeccat_report.protocol import Block, Note, Reporter, Section, ShowsKeys
from qeccat_report.sections import unclaimed
from qeccat_report.sections.values import flat, shown

MOST_NOTES = 200
_FRAME = ("format", "experiment", "versions", "files", "plot")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


class Page(NamedTuple):
    """`problems` tell of each section that could not be made."""

    text: str
    problems: list[str]


def render(results: qc.Results) -> Page:
    """A broken section is left out with a warning, and costs neither the run nor the other sections."""
    sections: list[tuple[float, Section]] = []
    problems, claimed = [], set(_FRAME)
    for name, cls in qc.registry().components("section").items():
        try:
            reporter: Reporter = cls()
            sections += [(float(reporter.order), section) for section in reporter.sections(results)]
            claimed |= {name.replace("-", "_"), *(reporter.shows if isinstance(reporter, ShowsKeys) else ())}
        except Exception as error:
            problems.append(f"the section {qc.show(name)} could not be made: {type(error).__name__}: {error}")
    ordered = [section for _, section in sorted(sections, key=lambda pair: pair[0])]
    ordered += [unclaimed.section(key, value) for key, value in results.items() if key not in claimed]
    return Page(_document(results, [*ordered, Section(title="", warnings=problems)]), problems)


def _document(results: qc.Results, sections: Sequence[Section]) -> str:
    experiment = flat(results.get("experiment"))
    title = str(experiment.get("title") or "A qeccat run")
    warnings = _merged((section.title, note) for section in sections for note in section.warnings)
    assumptions = _merged((section.title, note) for section in sections for note in section.assumptions)
    answer = [block for section in sections for block in section.answer]
    if warnings and answer:
        link = tag("a", f"{len(warnings):,} warning{'s' * (len(warnings) > 1)}", href="#warnings")
        answer.append(tag("p", "Read the ", link, " before you quote a number.", class_="caution"))
    parts: list[tuple[str, str, Sequence[Block]]] = [("answer", "The answer", answer)]
    parts += [(f"part-{at}", section.title, section.blocks) for at, section in enumerate(sections, 1)]
    if assumptions:
        parts.append(("assumptions", "Assumptions", [_notes(("assumption", "source", "for"), assumptions)]))
    if warnings:
        rows = [(text, None, which) for text, _, which in warnings]
        parts.append(("warnings", "Warnings", [_notes(("warning", "", "for"), rows)]))
    parts.append(("run", "This run", _about(experiment, flat(results.get("versions")))))
    parts = [part for part in parts if part[2]]
    links = (tag("a", name, href=f"#{anchor}") for anchor, name, _ in parts[1:])
    first, *rest = (
        tag(
            "section", tag("h2", name), *(tag("p", b) if isinstance(b, str) else b for b in blocks), id=anchor
        )
        for anchor, name, blocks in parts
    )
    header = tag("header", tag("p", "qeccat report", class_="brand"), tag("h1", title))
    body = tag("main", header, first, tag("nav", *links, aria_label="Sections"), *rest)
    style = resources.files(__package__).joinpath("style.css").read_text("utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escaped(title)}</title>\n<style>\n{style}</style></head>\n<body>{body.markup}</body></html>\n"
    )


def _merged(notes: Iterable[tuple[str, Note | str]]) -> list[tuple[str, str, str]]:
    """Each note once: its text, its source, and all that it concerns."""
    concerned: dict[tuple[str, str], dict[str, list[int]]] = {}
    for title, note in notes:
        text, source, row = note if isinstance(note, Note) else Note(note)
        rows = concerned.setdefault((text, source), {}).setdefault(title.lower(), [])
        rows += [] if row is None else [row]
    return [
        (
            text,
            source or "not stated",
            "; ".join(f"{title} {_ranges(rows)}".strip() for title, rows in by.items()),
        )
        for (text, source), by in concerned.items()
    ]


def _ranges(rows: Sequence[int]) -> str:
    """'1–3, 7'."""
    runs = [list(run) for _, run in itertools.groupby(enumerate(sorted(set(rows))), lambda p: p[1] - p[0])]
    words = ["–".join(dict.fromkeys((str(run[0][1]), str(run[-1][1])))) for run in runs]
    return ", ".join(words[:6]) + ", and more" * (len(words) > 6)


def _notes(columns: Sequence[str], rows: Iterable[Sequence[str | None]]) -> Html:
    return tag("div", table(columns, rows, most=MOST_NOTES), class_="notes")


def _about(experiment: dict[str, object], versions: dict[str, object]) -> list[Block]:
    labels = tag("ul", *(tag("li", badge(kind), " ", words) for kind, words in KINDS.items()), class_="kinds")
    listed = [
        tag(
            "details",
            tag("summary", name),
            table(columns, ((key, shown(value)) for key, value in values.items()), most=MOST_NOTES),
        )
        for name, columns, values in (
            ("The experiment, with its defaults", ("setting", "value"), experiment),
            ("Versions", ("package", "version"), versions),
        )
    ]
    return [
        "Intervals are 95%. A label stands beside its number, or over its column.",
        labels,
        *listed,
    ]
