"""Plug-ins: `file.py:function` or `package.module:function`.

A plug-in's source, with that of the neighbours that it imports, is read once and travels with the
sweep. So workers need no shared file system, and an edit in mid-run cannot mix two versions.
"""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, spec_from_loader
from pathlib import Path
from typing import Any

from dagsim.errors import InputError, unknown
from dagsim.learners.custom import custom_learner
from dagsim.learners.learner import Learner


@dataclass(frozen=True)
class Plugin:
    name: str
    module: str
    function: str
    root: str
    sources: dict[str, tuple[str, bytes]]  # module -> (path, text); empty for an installed package
    digest: str


def is_plugin(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def read_plugin(name: str, folder: Path) -> Plugin:
    """Gather the source without running it. A relative path starts from `folder`."""
    target, _, function = name.rpartition(":")
    if not target or not function.isidentifier():
        raise InputError(f"{name}: name a plug-in as file.py:function or package.module:function")
    sources: dict[str, tuple[str, bytes]] = {}
    installed = False
    if target.endswith(".py"):
        path = (folder / Path(target.replace("\\", "/")).expanduser()).absolute()
        if not path.is_file():
            raise InputError(f"{name}: there is no file {path}")
        # A name of its own, since the file may well be called like a library.
        module, root = "_dagsim_plugin", path.parent
        _gather(module, path, root, sources)
    else:
        module, root = target, _find_root(name, target, folder)
        libraries = {Path(sysconfig.get_path(key)) for key in ("stdlib", "platstdlib")}
        installed = (
            root in libraries or root.name.endswith("-packages") or root.name == "lib-dynload"
        )
        _gather_module(module, root, sources)
    digest = hashlib.sha256(repr(sorted((k, v[1]) for k, v in sources.items())).encode())
    return Plugin(
        name, module, function, str(root), {} if installed else sources, digest.hexdigest()
    )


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


def _gather_module(module: str, root: Path, sources: dict[str, tuple[str, bytes]]) -> None:
    parts = module.split(".")
    if parts[0] == "dagsim" or not all(parts):
        return
    for depth in range(len(parts), 0, -1):
        prefix, base = ".".join(parts[:depth]), root.joinpath(*parts[:depth])
        found = [path for path in (base / "__init__.py", Path(f"{base}.py")) if path.is_file()]
        if prefix in sources:
            continue
        if found:
            _gather(prefix, found[0], root, sources)
        elif any(known.startswith(prefix + ".") for known in sources):  # a namespace package
            sources[prefix] = (str(base / "__init__.py"), b"")


def _gather(module: str, path: Path, root: Path, sources: dict[str, tuple[str, bytes]]) -> None:
    try:
        text = path.read_bytes()
        tree = ast.parse(text, str(path))
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"{path}: {type(error).__name__}: {error}") from None
    sources[module] = (str(path), text)
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    among_libraries = root.name.endswith("-packages") or (root / "os.py").exists()
    for imported in _imports(tree, package):
        if not among_libraries or imported.partition(".")[0] == module.partition(".")[0]:
            _gather_module(imported, root, sources)


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [package.rsplit(".", node.level - 1)[0]] if node.level else []
            base += [node.module] if node.module else []
            yield from (".".join([*base, alias.name]) for alias in node.names)


class _Carried(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports a plug-in's modules from the text that it carries."""

    def __init__(self, sources: dict[str, tuple[str, bytes]]) -> None:
        self.sources = sources

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        return spec_from_loader(name, self) if name in self.sources else None

    def get_filename(self, name: str) -> str:
        return self.sources[name][0]

    def get_data(self, path: str) -> bytes:
        return dict(self.sources.values()).get(path) or b""


def load_plugin(plugin: Plugin) -> Learner:
    """Run the plug-in's module, and wrap its function."""
    # Two plug-ins may each have a neighbour of one name.
    for earlier in [finder for finder in sys.meta_path if isinstance(finder, _Carried)]:
        for name in earlier.sources.keys() & plugin.sources.keys():
            sys.modules.pop(name, None)
        if earlier.sources == plugin.sources:
            sys.meta_path.remove(earlier)
    sys.meta_path.insert(0, _Carried(plugin.sources))
    if plugin.root not in sys.path:
        sys.path.append(plugin.root)
    try:
        module = import_module(plugin.module)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{plugin.name}: importing it raised {type(error).__name__}: {error}"
        ) from None
    if not hasattr(module, plugin.function):
        functions = [name for name, value in vars(module).items() if callable(value)]
        raise InputError(f"{plugin.name}: " + unknown("function", plugin.function, functions))
    return custom_learner(plugin.name, getattr(module, plugin.function))
