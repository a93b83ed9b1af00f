"""What the commands print."""

import json
from pathlib import Path

SWEEP = ["--set", "memory.sweep.code.distance=[3,5,7]", "--set", "memory.sweep.noise.p=[0.1,0.2,0.3]"]


def test_a_long_report_ends_with_a_summary_and_brief_prints_that_alone(small, cli):
    whole, brief = (
        cli("run", small, "--out", "out", "--workers", 1, *SWEEP, *f).out for f in ([], ["--brief"])
    )
    report = Path("out/report.txt").read_text()
    assert whole == report + brief and len(report.splitlines()) > 24 >= len(brief.splitlines())
    assert "9 points" in brief and "report.txt" in brief


def test_a_short_report_needs_no_summary(small, cli):
    assert "Summary" not in cli("run", small, "--workers", 1).out


def test_list_wraps_descriptions_and_cuts_none(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    listed, text = json.loads(cli("list", "--json").out), cli("list").out
    del listed["problems"]
    assert max(map(len, text.splitlines())) < 80
    assert all(each["summary"] in " ".join(text.split()) for entries in listed.values() for each in entries)
