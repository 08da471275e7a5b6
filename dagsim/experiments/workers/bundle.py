"""What travels with a plug-in: the files in its folder that its import statements lead to."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from dagsim.core.errors import InputError

Sources: TypeAlias = dict[str, tuple[str, bytes]]  # module -> (path, text)


def gather_module(module: str, root: Path, sources: Sources) -> None:
    parts = module.split(".")
    if parts[0] == "dagsim" or not all(parts):
        return
    for depth in range(len(parts), 0, -1):
        prefix, base = ".".join(parts[:depth]), root.joinpath(*parts[:depth])
        found = [path for path in (base / "__init__.py", Path(f"{base}.py")) if path.is_file()]
        if prefix in sources:
            continue
        if found:
            gather_file(prefix, found[0], root, sources)
        elif any(known.startswith(prefix + ".") for known in sources):  # a namespace package
            sources[prefix] = (str(base / "__init__.py"), b"")


def gather_file(module: str, path: Path, root: Path, sources: Sources) -> None:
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
            gather_module(imported, root, sources)


def imported_names(sources: Sources) -> set[str]:
    trees = (ast.parse(text) for _, text in sources.values())
    return {name.partition(".")[0] for tree in trees for name in _imports(tree, "")}


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [package.rsplit(".", node.level - 1)[0]] if node.level else []
            base += [node.module] if node.module else []
            yield from (".".join([*base, alias.name]) for alias in node.names)
