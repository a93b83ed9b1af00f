"""`make test-versions`: the tests at the lowest declared versions, and on the newest Python that numba has.

Each Python comes from PATH, else from micromamba if that is installed, else from uv. Give "lowest" or
"newest" to run one half; any further arguments go to pytest.
"""

import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import tomli

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / ".venv-versions"
UV = [sys.executable, "-m", "uv", "--quiet"]
PROJECTS = {
    folder: tomli.loads((folder / "pyproject.toml").read_text())["project"]
    for folder in [ROOT, *sorted(ROOT.glob("plugins/qeccat-*"))]
}
TOOLS = ["-r", ROOT / "tests/requirements.txt"]


def floors():
    """The lowest versions that any distribution allows, by library."""
    found = {}
    for project in PROJECTS.values():
        for requirement in project["dependencies"]:
            name, floor = re.match(r"([\w-]+)(?:\[.*\])?(?:>=([\d.]+))?", requirement).groups()
            if not name.startswith("qeccat"):
                found.setdefault(name, set()).add(floor)
    return found


def libraries(projects, extras=False):
    wanted = [each for project in projects for each in project["dependencies"]]
    for project in projects if extras else ():
        wanted += project.get("optional-dependencies", {}).get("test", [])
    return sorted({each for each in wanted if not each.startswith("qeccat")})


def environment(name, minor):
    python = shutil.which(f"python3.{minor}")
    if python and subprocess.run([python, "-V"], capture_output=True).returncode:  # a shim with no Python
        python = None
    if not python and shutil.which("micromamba"):
        python = FOLDER / f"python3.{minor}/bin/python"
        if not python.exists():
            create = ["micromamba", "create", "-qy", "-p", python.parents[1], "-c", "conda-forge"]
            subprocess.run([*create, f"python=3.{minor}"], check=True)
    shutil.rmtree(FOLDER / name, ignore_errors=True)
    subprocess.run([*UV, "venv", "--python", python or f"3.{minor}", FOLDER / name], check=True)
    return FOLDER / name / "bin/python"


def install(python, *arguments, **options):
    return subprocess.run([*UV, "pip", "install", "--python", python, *arguments], **options)


def install_ours(python, folders):
    install(python, "--no-deps", *(word for folder in folders for word in ("-e", folder)), check=True)


def test(python, paths, arguments):
    command = [python, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    return subprocess.run([*command, *arguments, *paths], cwd=ROOT).returncode


def lowest(arguments):
    python = environment("lowest", int(PROJECTS[ROOT]["requires-python"].rpartition(".")[2]))
    pins = [f"{name}=={floor}" for name, (floor,) in floors().items()]
    print("The lowest versions:", *pins, flush=True)
    install(python, *pins, *libraries(PROJECTS.values(), extras=True), *TOOLS, check=True)
    install_ours(python, PROJECTS)
    return test(python, [], arguments)


def newest(arguments, minor=None):
    """If a library has no wheel yet, the other plugins conform there, and everything runs a Python back."""
    versions = re.findall(r"Python :: 3\.(\d+)", " ".join(metadata.metadata("numba").get_all("Classifier")))
    minor = minor or max(map(int, versions))
    python = environment(f"newest-3.{minor}", minor)
    wheels = [word for name in floors() for word in ("--only-binary", name)]  # the tests' peers may be built
    everything = libraries(PROJECTS.values(), extras=True)
    print(f"Python 3.{minor}", flush=True)
    if not install(python, *wheels, *everything, *TOOLS, capture_output=True).returncode:
        install_ours(python, PROJECTS)
        return test(python, [], arguments)

    def has_wheel(library):
        tries = ([], ["--prerelease", "allow"])
        return any(
            not install(python, *wheels, *how, library, capture_output=True).returncode for how in tries
        )

    lacking = {each for each in libraries(PROJECTS.values()) if not has_wheel(each)}
    left_out = set()
    for _ in PROJECTS:  # a plugin goes with any that it depends on
        for project in PROJECTS.values():
            if any(each in lacking or each.partition(">")[0] in left_out for each in project["dependencies"]):
                left_out.add(project["name"])
    print(f"No wheels yet for {sorted(lacking)}, so {sorted(left_out)} are left out there", flush=True)
    folders = [folder for folder, project in PROJECTS.items() if project["name"] not in left_out]
    install(python, "pytest", "pytest-xdist", check=True)
    install_ours(python, folders)
    paths = [folder / "tests/test_conformance.py" for folder in folders if folder != ROOT]
    return test(python, paths, arguments) | newest(arguments, minor - 1)


if __name__ == "__main__":
    halves = {"lowest": lowest, "newest": newest}
    chosen = [word for word in sys.argv[1:] if word in halves] or halves
    sys.exit(max(halves[name]([word for word in sys.argv[1:] if word not in halves]) for name in chosen))
