"""Clean installs, outside the checkout. These download packages and take a while: `make test-install`."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PLUGINS = sorted(folder.name for folder in ROOT.glob("plugins/qeccat-*"))
UV = [sys.executable, "-m", "uv"]  # which makes an environment in a second or two


def call(*command, status=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == status, f"{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stdout + done.stderr


def clone(folder):
    """A repository that holds the working tree as it is now."""
    for file in call("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split(
        "\0"
    ):
        if (ROOT / file).is_file():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / file, folder / file)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        call("git", *words, cwd=folder)
    return folder


@pytest.fixture(scope="session")
def wheels(tmp_path_factory):
    """Constraints that tie each of our distributions to its fresh wheel."""
    folder = clone(tmp_path_factory.mktemp("wheels"))
    call("make", "wheels", cwd=folder)
    built = list(folder.glob("dist/*.whl"))
    assert len(built) == len(PLUGINS) + 2
    (folder / "ours.txt").write_text(
        "".join(f"{wheel.name.split('-')[0]} @ {wheel.as_uri()}\n" for wheel in built)
    )
    return folder / "ours.txt"


@pytest.fixture
def install(wheels, tmp_path):
    """Installs into an empty environment, and returns its folder of commands."""
    call(*UV, "venv", "--python", sys.executable, tmp_path / "env")

    def add(*requirements):
        call(
            *UV,
            "pip",
            "install",
            "--python",
            tmp_path / "env/bin/python",
            "--constraint",
            wheels,
            *requirements,
        )
        return tmp_path / "env/bin"

    yield add
    shutil.rmtree(tmp_path / "env")


def run_page(page, blocks, folder, **variables):
    """All the blocks of a page as one shell session."""
    script = ['qeccat() { command qeccat "$@" "${extra[@]}"; }']
    for block in blocks(ROOT / page):
        script.append(f"extra=({shlex.join(block.arguments or [])})")
        if block.language == "toml":
            script.append(f"cat > {block.file} <<'END'\n{block.text}END")
        elif block.language == "sh":
            script.append(block.text)
        else:
            assert block.language == "text"
    return call("bash", "-exo", "pipefail", "-c", "\n".join(script), cwd=folder, env=os.environ | variables)


def results(folder):
    return json.loads((folder / "results.json").read_text())


def test_the_readme(blocks, tmp_path):
    folder = clone(tmp_path / "qeccat")
    run_page("README.md", blocks, folder, PYTEST_ADDOPTS="-k test_algebra")  # the rest has been run already
    estimate = results(folder / "results/demo")["estimates"][0]
    assert (estimate["rate_source"], estimate["fit"]["source"]) == ("measured", "this run")
    assert (estimate["code_distance"], estimate["mean_photons"]) == (13, 19)  # as Gouzien et al. find
    assert 4e-16 < estimate["phase_flip_error"] < 1.2e-15 and set(estimate["rate_sources"].values()) <= {
        "measured",
        "formula",
    }
    assert (folder / "results/demo/report.html").exists()
    assert (folder / "results/demo/per_cycle.png").exists()
    shutil.rmtree(folder)


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_plugin_conforms_with_only_its_declared_dependencies(install, tmp_path, plugin):
    commands = install(plugin, "pytest")
    tests = shutil.copytree(ROOT / "plugins" / plugin / "tests", tmp_path / "tests")
    call(
        commands / "python",
        "-m",
        "pytest",
        "--import-mode=importlib",
        tests / "test_conformance.py",
        cwd=tmp_path,
    )
    assert json.loads(call(commands / "qeccat", "list", "--json"))["problems"] == []


def test_wheels_and_a_git_url(blocks, tmp_path):
    folder = clone(tmp_path / "qeccat")
    run_page("docs/how-to/install.md", blocks, folder, REPOSITORY=folder.as_uri())
    for name in ("from-wheels", "from-git"):
        assert results(tmp_path / name / "results/demo")["estimates"][0]["total_qubits"] > 0
        shutil.rmtree(tmp_path / name)


def test_the_core_alone_and_one_family_coming_and_going(install):
    commands = install("qeccat-core")
    ask = [commands / "qeccat", "code", "ldpc-cat", "distance=5"]
    assert "qeccat-ldpccat" in call(commands / "qeccat")
    assert "it comes with qeccat-ldpccat" in call(*ask, status=2)
    install("qeccat-ldpccat")
    assert json.loads(call(*ask, "--json"))["n"] == 68
    call(*UV, "pip", "uninstall", "--python", commands / "python", "qeccat-ldpccat")
    assert "it comes with qeccat-ldpccat" in call(*ask, status=2)


@pytest.mark.parametrize("kind", ["code", "noise", "simulator", "decoder", "factory"])
def test_a_new_plugin_installs_and_passes(install, tmp_path, kind):
    call(sys.executable, "-m", "qeccat_core", "new-plugin", kind, "mine", cwd=tmp_path)
    commands = install(tmp_path / "qeccat-mine", "pytest")
    call(commands / "python", "-m", "pytest", "tests", cwd=tmp_path / "qeccat-mine")
    assert "from qeccat-mine" in call(commands / "qeccat", "describe", kind, "mine")


def test_the_plugin_how_to_reaches_a_threshold(install, blocks, tmp_path):
    commands = install("qeccat", "pip")
    path = f"{commands}{os.pathsep}{os.environ['PATH']}"
    run_page("docs/how-to/write-a-plugin.md", blocks, tmp_path, PATH=path)
    assert results(tmp_path / "results/planar")["threshold"]["value"] == pytest.approx(0.103, abs=0.006)
    assert (tmp_path / "results/planar/failure_rate.png").exists()
