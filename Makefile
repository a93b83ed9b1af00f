PYTHON ?= python3

PLUGINS := $(patsubst %/pyproject.toml,%,$(wildcard plugins/*/pyproject.toml))
PROJECTS := pyproject.toml $(PLUGINS:=/pyproject.toml)
INSTALL = -m pip install --quiet --disable-pip-version-check
EDITABLE = --no-build-isolation -e . $(PLUGINS:%=-e ./%)

# Without stored bytecode, each of the many processes that the tests start compiles the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-install test-versions wheels clean

# Opens the report too, when there is a terminal and a desktop.
demo: .venv/installed
	.venv/bin/qeccat run examples/demo.toml --brief
	@if [ -t 1 ] && [ "$$(uname)" = Darwin ]; then open results/demo/report.html; \
	elif [ -t 1 ] && [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ]; then xdg-open results/demo/report.html >/dev/null 2>&1 & fi

test: .venv-test/installed
	.venv-test/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# Slow, and downloads packages: clean installs from wheels and from git, and each plugin alone.
test-install: .venv-test/installed
	.venv-test/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal -o addopts=--import-mode=importlib tests/install

# Slow, and downloads packages: the lowest versions that we declare, and the newest Python that numba supports.
test-versions: .venv-test/installed
	.venv-test/bin/python tests/versions.py

wheels: .venv-build/created
	rm -f dist/qeccat*.whl
	.venv-build/bin/python -m pip wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation \
		--wheel-dir dist . $(PLUGINS:%=./%)

clean:
	rm -rf .venv .venv-test .venv-build .venv-versions dist

.venv/installed: .venv/created $(PROJECTS)
	@echo "Installing qeccat into .venv"
	@.venv/bin/python $(INSTALL) $(EDITABLE)
	@touch $@

# In two steps, because older pips look for a folder's distribution on the index when it comes with an extra.
.venv-test/installed: .venv-test/created $(PROJECTS) tests/requirements.txt
	@echo "Installing qeccat and its test tools into .venv-test"
	@.venv-test/bin/python $(INSTALL) $(EDITABLE)
	@.venv-test/bin/python $(INSTALL) -r tests/requirements.txt $(PLUGINS:plugins/%="%[test]")
	@touch $@

# One copy of the build backends serves every distribution, which is much faster than isolated builds.
.PRECIOUS: %/created
%/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "qeccat needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $*
	@$*/bin/python $(INSTALL) "flit_core>=3.9" "hatchling>=1.21" editables
	@touch $@
