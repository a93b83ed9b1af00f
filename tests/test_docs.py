"""Every command, snippet and example runs. Pages that install things are run by tests/install."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import types
from pathlib import Path

import pytest

import qeccat_core as qc

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("plugins/*/README.md")])
FEW_SHOTS = ["--set", "memory.max_shots=64"]


def name(path):
    return str(path.relative_to(ROOT))


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def completed(words, arguments):
    """A documented command, with the block's test arguments or else few shots."""
    if words[:1] == ["run"]:
        if arguments is None:
            jobs = set(re.findall(r"^\[+(memory|estimate|design|magic|search)", qc.read_text(words[1]), re.M))
            arguments = [word for job in sorted(jobs) for word in ("--set", f"{job}.max_shots=64")]
            arguments += ["--set", "plot.enabled=false"]  # the figures have tests of their own
        arguments = arguments + ["--workers", "1"] * (not {"--workers", "--scheduler"} & {*words, *arguments})
    return [*words, *(arguments or [])]


def run_shell(text, arguments, cli):
    lines = [line for line in text.replace("\\\n", " ").splitlines() if line.strip() and line[0] != "#"]
    if all(line.startswith("qeccat ") and not re.search(r" [|&>]|\$", line) for line in lines):
        for line in lines:  # in this process, which saves starting Python for each
            answer = cli(*completed(shlex.split(line, comments=True)[1:], arguments))
            assert answer.status == 0, f"{line}\n{answer.err}"
        return
    extra = (
        shlex.join(arguments)
        if arguments is not None
        else f'$([ "$1" = run ] && echo {shlex.join(FEW_SHOTS)})'
    )
    script = f'qeccat() {{ command qeccat "$@" {extra}; }}\n{text}'
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["bash", "-eo", "pipefail", "-c", script], env=os.environ | {"PATH": path}, check=True)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "<!-- test: install -->" not in p.read_text()], ids=name
)
def test_page(page, blocks, scratch, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", script := types.ModuleType("__main__"))
    for block in blocks(page):
        assert block.language in ("sh", "python", "toml", "text"), "a block is either run or marked as text"
        if block.language == "python":
            exec(compile(block.text, name(page), "exec"), vars(script))
        elif block.language == "toml":
            Path(block.file).write_text(block.text)
            run_shell(f"qeccat run {block.file}", block.arguments, cli)
        elif block.language == "sh":
            run_shell(block.text, block.arguments, cli)


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.toml")), ids=name)
def test_example(example, scratch, cli):
    answer = cli(*completed(["run", name(example), "--out", "out"], None))
    assert answer.status == 0, answer.err
    assert qc.read_results("out").files
    assert [line for line in answer.out.splitlines() if len(line) > 80] == []


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
    for path in re.findall(r"(?<![\w/.-])((?:examples|tests|docs)/[\w./-]+\.\w+)", text):
        assert (ROOT / path).exists() or (page.parent / path).exists() or "conformance" in path, path


def linked_from(*pages):
    """The files that these pages link to."""
    link = r"\]\((?!https?:)([^)#]+)"
    return {(page.parent / path).resolve() for page in pages for path in re.findall(link, page.read_text())}


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    listed = {index.resolve()} | linked_from(index, ROOT / "docs/reference/components.md")
    assert [name(page) for page in ROOT.glob("docs/**/*.md") if page.resolve() not in listed] == []


def test_every_figure_is_used():
    used = linked_from(*PAGES)
    assert [name(figure) for figure in ROOT.glob("docs/figures/*") if figure.resolve() not in used] == []


@pytest.fixture(scope="module")
def reference():
    return runpy.run_path(str(ROOT / "docs/write_reference.py"))["pages"]()


def test_the_generated_reference_is_current(reference):
    folder = ROOT / "docs/reference"
    stored = {page.relative_to(folder).as_posix(): page.read_text("utf-8") for page in folder.rglob("*.md")}
    generated = {path for path, text in stored.items() if text.startswith("<!-- Written by")}
    stale = [path for path in sorted(generated | set(reference)) if stored.get(path) != reference.get(path)]
    assert stale == [], "run docs/write_reference.py"


def test_every_hook_and_public_name_is_documented(reference):
    hooks = {hook for hook in vars(qc.registry().hook) if hook.startswith("qeccat_")}
    hooks |= {kind.hook for kind in qc.registry().kinds.values()}
    assert len(hooks) > 10
    for page, names in (("hooks.md", hooks), ("python.md", qc.__all__)):
        described = re.findall(r"^\| `(\w+)[(`].*[^|] \|$(?<!\|  \|)", reference[page], re.M)
        assert sorted(set(names) - set(described)) == [], "give each a docstring, or a line in NOTES"
