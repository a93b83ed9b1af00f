"""The installed plugins and their components. A broken plugin breaks only what asks for it."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import metadata, resources
from typing import Any, NamedTuple

import pluggy
import tomli

from qeccat_core.errors import InputError, RunError, listing, show, suggest
from qeccat_core.plugins import hooks
from qeccat_core.plugins.hooks import Kind
from qeccat_core.plugins.versions import VERSION, unmet_core_requirement

CORE = "qeccat-core"


class Offer(NamedTuple):
    """A component, and the distribution that it comes from."""

    component: type
    provider: str


class Registry:
    """`problems` maps each plugin that is left out, wholly or in part, to the reason."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("qeccat")
        self._manager.add_hookspecs(hooks)
        self._offers: dict[str, dict[str, list[Offer]]] = {}
        self.problems: dict[str, str] = {}
        self.versions: dict[str, str] = {}
        self.requirements: set[str] = set()  # of all the discovered plugins

    def register(self, plugin: Any, provider: str, version: str = "") -> None:
        """Add a module or an object that implements hooks."""
        self._manager.register(plugin, f"{provider}:{id(plugin)}")
        self.versions[provider] = version
        self._offers.clear()

    def unregister(self, plugin: Any) -> None:
        self._manager.unregister(plugin)
        self._offers.clear()

    def discover(self) -> None:
        """Load the entry points of the group `qeccat`, one by one, the core's own first."""
        entries = metadata.entry_points(group="qeccat")
        for entry in sorted(
            entries, key=lambda entry: (not entry.value.startswith("qeccat_core."), entry.value)
        ):
            about = entry.dist.metadata if entry.dist else None
            provider = about["Name"] if about else entry.name
            requirements = (about and about.get_all("Requires-Dist")) or []
            self.requirements.update(requirements)
            if unmet := unmet_core_requirement(requirements):
                self.problems[provider] = f"was written for {unmet}, but this is {CORE} {VERSION}"
                continue
            plugin = None
            try:
                plugin = entry.load()
                if not self._manager.is_registered(plugin):
                    self.register(plugin, provider, about["Version"] if about else "")
            except (Exception, SystemExit) as error:
                self.problems[provider] = f"failed to load: {type(error).__name__}: {error}"
                if plugin is not None and self._manager.is_registered(plugin):
                    self.unregister(plugin)

    @property
    def hook(self) -> Any:
        """pluggy's callers, for the hooks that take arguments."""
        return self._manager.hook

    def _answers(self, hook: str) -> Iterator[tuple[str, Any]]:
        caller = getattr(self._manager.hook, hook, None)
        for implementation in caller.get_hookimpls() if caller else []:
            provider = implementation.plugin_name.rpartition(":")[0]
            try:
                yield provider, implementation.function()
            except (Exception, SystemExit) as error:
                self.problems[provider] = f"failed in {hook}: {type(error).__name__}: {error}"

    @property
    def kinds(self) -> dict[str, Kind]:
        found: dict[str, Kind] = {}
        for provider, kinds in self._answers("qeccat_kinds"):
            if not isinstance(kinds, list | tuple) or not all(isinstance(kind, Kind) for kind in kinds):
                self.problems[provider] = "qeccat_kinds must return a list of Kind"
                continue
            for kind in kinds:
                if found.setdefault(kind.name, kind) != kind:
                    self.problems[provider] = f'claims the kind "{kind.name}", which is taken'
        return found

    def kind(self, name: str) -> Kind:
        """The kind with this name, in any letter case, singular or plural."""
        kinds, word = self.kinds, fold_name(name)
        for singular in (word, word.removesuffix("s"), word.removesuffix("ies") + "y"):
            if singular in kinds:
                return kinds[singular]
        if absent := self.why_absent("kind", word):
            raise InputError(f"the kind {absent}")
        raise InputError(f"there is no kind {show(name)}; {suggest(name, kinds)}")

    def offers(self, kind: str) -> dict[str, list[Offer]]:
        """Every name of this kind, sorted, with whoever claims it."""
        if kind not in self._offers:
            hook = self.kind(kind).hook
            found: dict[str, list[Offer]] = {}
            for provider, components in self._answers(hook):
                if not isinstance(components, Mapping) or not all(
                    isinstance(name, str) and isinstance(cls, type) for name, cls in components.items()
                ):
                    self.problems[provider] = f"{hook} must return a dict from names to classes"
                    continue
                for name, component in components.items():
                    found.setdefault(fold_name(name), []).append(Offer(component, provider))
            self._offers[kind] = dict(sorted(found.items()))
        return self._offers[kind]

    def components(self, kind: str) -> dict[str, type]:
        """The usable components of a kind: those that exactly one plugin claims."""
        return {name: offers[0].component for name, offers in self.offers(kind).items() if len(offers) == 1}

    def lookup(self, kind: str, name: str) -> Offer:
        """The component with this name, or an InputError that gives the way out."""
        offers = self.offers(kind).get(fold_name(name), [])
        if len(offers) == 1:
            return offers[0]
        if offers:
            claimants = listing(offer.provider for offer in offers)
            raise InputError(f"{kind} {show(name)} is claimed by {claimants}; uninstall one of them")
        if absent := self.why_absent(kind, fold_name(name)):
            raise InputError(f"{kind} {absent}")
        known = [*self.offers(kind), *(n for kinds in first_party().values() for n in kinds.get(kind, []))]
        broken = "".join(f" ({provider} {problem})" for provider, problem in self.problems.items())
        raise InputError(f"there is no {kind} {show(name)}; {suggest(name, set(known))}{broken}")

    def why_absent(self, kind: str, name: str) -> str | None:
        """For one of the project's own names, which distribution is missing or broken."""
        for provider, kinds in first_party().items():
            if name in kinds.get(kind, []):
                if provider in self.problems:
                    return f'"{name}" comes with {provider}, which {self.problems[provider]}'
                return f'"{name}" is not installed; it comes with {provider}'
        return None

    def providers_of(self, kind: str) -> list[str]:
        """The project's own distributions that have components of this kind, installed or not."""
        return [provider for provider, kinds in first_party().items() if kind in kinds]


def fold_name(name: str) -> str:
    return name.strip().lower().replace("_", "-")


@cache
def first_party() -> dict[str, dict[str, list[str]]]:
    return tomli.loads(resources.files(__package__).joinpath("first_party.toml").read_text())


@cache
def registry() -> Registry:
    """The registry of this process, filled on first use."""
    found = Registry()
    found.discover()
    if CORE not in found.versions:
        cause = found.problems.get(CORE, "has no entry point, so it was not installed from this source")
        raise RunError(f"{CORE} {cause}; install it again with pip")
    return found
