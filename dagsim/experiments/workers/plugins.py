"""Plug-ins: a user's `file.py:function` or `package.module:function`.

A plug-in's source is read once and travels with the sweep. So workers need no shared file system,
and an edit in mid-run cannot mix two versions.
"""

import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from importlib.machinery import PathFinder, SourceFileLoader
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from dagsim.core.errors import InputError, RunError, unknown
from dagsim.experiments.workers import child
from dagsim.experiments.workers.bundle import Sources, gather_file, gather_module, imported_names
from dagsim.experiments.workers.fingerprint import Fingerprint
from dagsim.experiments.workers.freezing import Frozen, freeze, thaw
from dagsim.experiments.workers.watch import Watch, digest_of, is_installed, start_watch

_watch: Watch | None = None  # in a plug-in's own process
_thawed_digest = ""


@dataclass(frozen=True)
class Plugin:
    name: str
    module: str
    function: str
    root: str  # the folder that holds the module or its top-level package
    sources: Sources  # empty for an installed package
    format1: dict[str, dict[str, str]] = field(default_factory=dict)  # see Fingerprint
    files: dict[str, str] = field(default_factory=dict)  # path -> digest of what its import runs
    frozen: Frozen | None = None  # for a function from the caller's memory
    code: str = ""  # and its digest, once a worker has thawed it

    @property
    def is_file(self) -> bool:
        return self.name.rpartition(":")[0].endswith(".py")

    @property
    def installed_home(self) -> str:
        return (
            ""
            if self.sources or self.frozen
            else os.path.join(self.root, self.module.partition(".")[0])
        )

    def libraries(self) -> set[str]:
        """The top-level modules that it names and does not carry."""
        named = self.frozen.libraries if self.frozen else {self.module.partition(".")[0]}
        return (imported_names(self.sources) | named) - self.sources.keys()

    def fingerprint(self, values: Mapping[str, Any]) -> Fingerprint:
        """After `as_imported`."""
        code = {"code": self.code} if self.frozen else {}
        return Fingerprint({**values, **code}, self.root, self.files, self.format1)


def is_plugin(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def function_plugin(name: str, function: Callable[..., Any]) -> Plugin:
    return Plugin(name, "__main__", "", os.getcwd(), {}, frozen=freeze(function))


def read_plugin(name: str, folder: Path) -> Plugin:
    """Gather the source without running it. A relative path starts from `folder`."""
    target, _, function = name.rpartition(":")
    if not target or not function.isidentifier():
        raise InputError(f"{name}: name a plug-in as file.py:function or package.module:function")
    if target == "__main__":
        if not callable(found := getattr(sys.modules["__main__"], function, None)):
            raise InputError(f"{name}: this program or notebook has no function {function!r}")
        return function_plugin(name, found)
    sources: Sources = {}
    if target.endswith(".py"):
        path = Path(os.path.abspath(folder / Path(target.replace("\\", "/")).expanduser()))
        if not path.is_file():
            raise InputError(f"{name}: there is no file {path}")
        module, root = _module_name(path), path.parent
        gather_file("_dagsim_plugin", path, root, sources)
    else:
        module, root = target, Path(os.path.abspath(_find_root(name, target, folder)))
        gather_module(module, root, sources)
    digest = digest_of(repr(sorted((k, v[1]) for k, v in sources.items())).encode())
    if target.endswith(".py"):
        sources[module] = sources.pop("_dagsim_plugin")
    elif is_installed(os.path.join(root, "")):
        sources = {}
    bundled = {path: digest_of(text) for path, text in sources.values() if os.path.exists(path)}
    return Plugin(name, module, function, str(root), sources, {digest: bundled})


def _module_name(path: Path) -> str:
    """The name that `import` would give the file, unless a library has it or it is no name."""
    if path.stem.isidentifier() and path.stem not in sys.stdlib_module_names:
        rival = PathFinder.find_spec(path.stem)
        if path.stem != "dagsim" and not (rival and is_installed(rival.origin or "")):
            return path.stem
    return re.sub(r"\W", "_", f"plugin_{path.stem}")


def _find_root(name: str, module: str, folder: Path) -> Path:
    """The folder that holds the module's top-level package."""
    top = module.partition(".")[0]
    if all(part.isidentifier() for part in module.split(".")):
        spec = PathFinder.find_spec(top, [str(folder.absolute()), str(Path.cwd())])
        if not (spec and spec.has_location):
            spec = find_spec(top) or spec
        if spec and spec.submodule_search_locations:
            return Path(next(iter(spec.submodule_search_locations))).parent
        if spec and spec.origin:
            return Path(spec.origin).parent
    raise InputError(f"{name}: there is no module {module!r} beside the config or installed")


def load_function(plugin: Plugin) -> Callable[..., Any]:
    """Run the plug-in's module. A worker does that for one plug-in only."""
    global _watch, _thawed_digest
    if child.scratch and not _watch:
        try:
            _watch = start_watch(child.scratch, plugin.sources, plugin.installed_home)
        except OSError as error:
            raise RunError(
                f"{child.scratch}: cannot write: {error.strerror}; free some space or set TMPDIR"
            ) from None
    if plugin.sources and not plugin.frozen and plugin.root not in sys.path[:1]:
        # First, as for a script, unless the file would then hide the library of its name.
        hides = plugin.is_file and Path(plugin.sources[plugin.module][0]).stem != plugin.module
        sys.path.insert(len(sys.path) if hides else 0, plugin.root)
    try:
        if plugin.frozen:
            thawed, _thawed_digest = thaw(plugin.frozen)
            return thawed
        module = _run_file(plugin) if plugin.is_file else import_module(plugin.module)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{plugin.name}: importing it raised {type(error).__name__}: {error}"
        ) from None
    if not hasattr(module, plugin.function):
        functions = [name for name, value in vars(module).items() if callable(value)]
        raise InputError(f"{plugin.name}: " + unknown("function", plugin.function, functions))
    function: Callable[..., Any] = getattr(module, plugin.function)
    return function


def _run_file(plugin: Plugin) -> Any:
    name, path = plugin.module, plugin.sources[plugin.module][0]
    loader = SourceFileLoader(name, path)
    spec = spec_from_file_location(name, path, loader=loader)
    assert spec
    module = sys.modules[name] = module_from_spec(spec)
    loader.exec_module(module)
    return module


def newly_run() -> list[tuple[str, str]]:
    """In a plug-in's process: the (path, digest) of the user's files run since the last call."""
    return _watch.news() if _watch else []


def as_imported(plugin: Plugin) -> Plugin:
    """In its process, after `load_function`: the plug-in with all that its import has shown."""
    files, sources = dict(newly_run()), dict(plugin.sources)
    for name, module in list(sys.modules.items()):
        path = os.path.abspath(getattr(module, "__dict__", {}).get("__file__") or os.devnull)
        if path in files and path.endswith(".py") and path != sources.get(name, [""])[0]:
            sources[name] = (path, Path(path).read_bytes())
    for name, (path, _) in list(sources.items()):  # namespace packages have no file of their own
        package = Path(path).parent if path.endswith("__init__.py") else Path(path)
        while name := name.rpartition(".")[0]:
            package = package.parent
            sources.setdefault(name, (str(package / "__init__.py"), b""))
    files = {path: digest for path, digest in files.items() if os.path.exists(path)}
    if plugin.frozen:
        return replace(plugin, files=files, sources=sources, code=_thawed_digest)
    return replace(plugin, files=files, sources=sources if plugin.sources else {})
