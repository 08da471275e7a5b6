"""YAML with the usual traps taken out: repeated keys, 1e-3 as text, 010 as eight, alias bombs."""

import re
from typing import Any

import yaml

from dagsim.core.errors import InputError, about

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000
MAX_DEPTH = 30

_TAG = "tag:yaml.org,2002:"
_INTEGER = re.compile(r"[-+]?[0-9][0-9_]{0,400}$")
_FLOAT = re.compile(
    r"(?:[-+]?(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?"
    r"|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$"
)


class _Loader(yaml.SafeLoader):
    pass


_Loader.yaml_implicit_resolvers = {
    first: [(tag, rule) for tag, rule in rules if tag.endswith(("bool", "null", "merge"))]
    for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver(_TAG + "int", _INTEGER, list("-+0123456789"))
_Loader.add_implicit_resolver(_TAG + "float", _FLOAT, list("-+0123456789."))
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value.replace("_", "")))


def parse_yaml(text: str, as_text: bool = False) -> Any:
    """With `as_text` every value is a string, so that names such as `no` or `01` survive."""
    # Word processors leave no-break spaces where YAML needs plain ones.
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    text = re.sub(r"(?m)[ \t]+$", "", re.sub(r"(?<=[:,])\t+|(?<=\S)\t+(?=#)", " ", text))
    kind = yaml.BaseLoader if as_text else _Loader
    try:
        _check_depth(text)
        loader = kind(text)
        root = loader.get_single_node()
        if root is None:
            return None
        _check_tree(root, 0, {})
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        marks = [mark for mark in (error.context_mark, error.problem_mark) if mark]
        lines = " to ".join(dict.fromkeys(str(mark.line + 1) for mark in marks))
        problem = "indent with spaces, not tabs" if "'\\t'" in str(error.problem) else error.problem
        source = marks[0].buffer.split("\n")[marks[0].line].strip(" \0")[:60]  # type: ignore[union-attr]
        raise InputError(f"broken YAML at line {lines} ({source!r}): {problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        raise InputError(f"broken YAML: {' '.join(str(error).split())}") from None


def parse_assignment(flag: str, assignment: str) -> tuple[str, Any]:
    """KEY=VALUE, where the value is YAML or a comma-separated list."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    with about(f"{flag} {assignment}"):
        if not equals:
            raise InputError("expected KEY=VALUE")
        is_list = "," in text and text[0] not in "[{'\""
        return key, parse_yaml(f"[{text}]" if is_list else text)


def _too_deep() -> InputError:
    return InputError(f"the YAML, with its aliases, nests past the limit of {MAX_DEPTH} levels")


def _check_depth(text: str) -> None:
    """Before composing, which recurses."""
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise _too_deep()


def _check_tree(node: yaml.Node, depth: int, sizes: dict[int, int]) -> int:
    """Refuse repeated keys, and return the number of values once aliases are expanded."""
    if depth > MAX_DEPTH:
        raise _too_deep()
    if isinstance(node, yaml.ScalarNode):
        return 1
    if id(node) not in sizes:
        children = node.value
        if isinstance(node, yaml.MappingNode):
            children = [part for pair in node.value for part in pair]
            seen = set()
            for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
                if key.value in seen:
                    raise InputError(
                        f"{key.value}: the key is repeated on line {key.start_mark.line + 1}; "
                        "keep one"
                    )
                seen.add(key.value)
        sizes[id(node)] = 1 + sum(_check_tree(child, depth + 1, sizes) for child in children)
    if sizes[id(node)] > MAX_VALUES:
        raise InputError(f"the YAML, with its aliases, is past the limit of {MAX_VALUES:,} values")
    return sizes[id(node)]
