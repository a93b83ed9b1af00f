"""What the commands print."""

import io
import json
import sys
from pathlib import Path

import pytest

import qeccat_core as qc
from qeccat_core.cli import main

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


@pytest.mark.parametrize(("encoding", "shown"), [("ascii", "?? caf?"), ("cp1252", "?? café")])
def test_a_run_outlives_text_that_the_terminal_cannot_encode(small, monkeypatch, encoding, shown):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    Path("κ₁ café.toml").write_text(small.read_text())
    qc.run("κ₁ café.toml", workers=1, show=True)
    stream.seek(0)
    assert shown in stream.read()


def test_a_command_outlives_it_too(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["new-plugin", "code", "mine", "--out", str(tmp_path / "κ")]) == 0
    stream.seek(0)
    assert f"{tmp_path}/?" in stream.read()
