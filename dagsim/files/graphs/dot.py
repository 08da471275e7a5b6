"""Graphviz's DOT, and DAGitty's dialect of it. One pass, so the time is linear in the file."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from dagsim.core.errors import InputError
from dagsim.core.text.decoding import tidy_name
from dagsim.files.graphs.edges import (
    BIDIRECTED,
    CLASS_MARK,
    DIRECTED,
    MAX_EDGES,
    NONDIRECTED,
    PARTIALLY_DIRECTED,
    PARTIALLY_UNDIRECTED,
    UNDIRECTED,
    Link,
    Reading,
    at_line,
    attributes_of,
    link_between,
    marked_link,
    reading_of,
    weight_of,
    with_labels,
)

MAX_DEPTH = 100
_START = re.compile(
    r"(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+(?:strict\s+)?((?:di)?graph|p?dag|mag|pag)\b\s*+"
    r'(?:"[^"]*+"|[^\s{,;"]*+)(?:\s|//.*|/\*(?s:.*?)\*/)*+\{',
    re.IGNORECASE,
)
# DAGitty's graph as R's code has it: g <- dagitty('dag { … }')
_R_CALL = re.compile(
    r"""(?:\s|#.*|library\(.*)*+(?:[\w.]++\s*+(?:<-|=)\s*+)?(?:dagitty::)?dagitty\s*+\(\s*+(['"])"""
)
_TOKEN = re.compile(
    r'(?P<blank>\s+|//.*|/\*(?s:.*?)\*/|\#.*)|(?P<quoted>"(?:[^"\\]|\\(?s:.))*+")'
    r"|(?P<arrow><->|->|--@?|<-@?|@-[->@])|(?P<word>-?(?:[\w.]|[^\0-\x7f])+)|(?P<sign>[][{};,=:+])"
)
Attributes = dict[str, str]
_ENDS: dict[str, Attributes] = {
    DIRECTED: {},
    UNDIRECTED: {"dir": "none"},
    BIDIRECTED: {"dir": "both"},
    PARTIALLY_DIRECTED: {"dir": "both", "arrowtail": "odot"},
    NONDIRECTED: {"dir": "both", "arrowtail": "odot", "arrowhead": "odot"},
    PARTIALLY_UNDIRECTED: {"dir": "back", "arrowtail": "odot"},
}


def dot_text(nodes: Sequence[str], links: Sequence[Link], is_class: bool) -> str:
    def quoted(name: str) -> str:
        return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'

    lines = [f'  comment="{CLASS_MARK}";'] if is_class else []
    lines += [f"  {quoted(node)};" for node in nodes]
    for link in links:
        # Graphviz keeps `weight` for its layout, and refuses negative ones.
        marks = {"label" if k == "weight" else k: f'"{v}"' for k, v in attributes_of(link).items()}
        marks |= _ENDS[link.kind]
        marks |= {"open": "true", "style": "dashed"} if link.is_open else {}
        attributes = ", ".join(f"{key}={value}" for key, value in marks.items())
        lines.append(f"  {quoted(link.parent)} -> {quoted(link.child)} [{attributes}];")
    return "\n".join(["digraph {", *lines, "}", ""])


def read_dot(text: str) -> list[Reading] | None:
    if (call := _R_CALL.match(text)) and (end := text.rfind(call[1])) >= call.end():
        quote = call[1]
        text = "\n" * call[0].count("\n") + text[call.end() : end].replace("\\" + quote, quote)
    if not (start := _START.match(text)):
        return None
    parser = _Parser(text, start.end(), start[1].lower())
    parser.block({}, {}, 1)
    if parser.token.kind != "end":
        raise parser.fault("the end of the file")
    is_class = parser.is_class or parser.dialect == "pdag"
    remark = f"left out {parser.hidden} invisible edge(s)" if parser.hidden else ""
    labels = {}
    for node, attributes in parser.nodes.items():
        labels[node] = tidy_name(
            attributes.get("name") or attributes.get("label", "").replace("\\N", node)
        )
    reading = reading_of(filter(None, parser.nodes), parser.links, is_class, remark)
    latent = tuple(node for node, own in parser.nodes.items() if _is_latent(own))
    return with_labels(reading._replace(latent=latent), labels)


def _is_latent(attributes: Attributes) -> bool:
    """DAGitty has four words for it."""
    values = [attributes[x].lower() for x in ("latent", "unobserved", "l", "u") if x in attributes]
    return any(value in ("", "1", "true", "yes") for value in values)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def _tokens(text: str, at: int) -> Iterator[_Token]:
    line = text.count("\n", 0, at) + 1
    while at < len(text):
        if match := _TOKEN.match(text, at):
            kind, word, end = match.lastgroup or "", match[0], match.end()
        elif text[at] == "<" and (end := _html_end(text, at)):
            kind, word = "html", html.unescape(re.sub("<[^<>]*>", "", text[at + 1 : end - 1]))
        else:
            raise at_line(line, f"is not readable DOT, from {text[at : at + 20]!r}")
        if kind == "quoted":
            escapes = {"n": "\n", "\n": ""}
            word = re.sub(r'\\([\\"n\n])', lambda m: escapes.get(m[1], m[1]), word[1:-1])  # noqa: B023
        if kind != "blank":
            yield _Token(word if kind == "sign" else kind, word, line)
        line, at = line + text.count("\n", at, end), end
    while True:
        yield _Token("end", "the end of the file", line)


def _html_end(text: str, at: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, at):
        if not (depth := depth + (1 if bracket[0] == "<" else -1)):
            return bracket.end()
    return 0


class _Parser:
    def __init__(self, text: str, at: int, dialect: str) -> None:
        self.dialect, self._rest = dialect, _tokens(text, at)
        self.token = next(self._rest)
        self.nodes: dict[str, Attributes] = {}
        self.links: list[Link] = []
        self.is_class, self.hidden = False, 0

    def fault(self, expected: str) -> InputError:
        return at_line(
            self.token.line,
            f"is not readable DOT: expected {expected}, not {self.token.text[:40]!r}",
        )

    def _take(self, *kinds: str) -> _Token | None:
        token = self.token
        if token.kind not in kinds:
            return None
        self.token = next(self._rest)
        return token

    def _name(self) -> str:
        parts: list[str] = []
        while not parts or self._take("+"):
            if not (token := self._take("word", "quoted", "html")):
                raise self.fault("a name")
            parts.append(token.text)
        return tidy_name("".join(parts))

    def _keyword(self, *words: str) -> str | None:
        if self.token.kind != "word" or (word := self.token.text.lower()) not in words:
            return None
        self._take("word")
        return word

    def _attributes(self) -> Attributes:
        found = {}
        while self._take("["):
            while not self._take("]"):
                key = self._name()
                found[key] = self._name() if self._take("=") else ""
                self._take(",", ";")
        return found

    def block(self, node_defaults: Attributes, edge_defaults: Attributes, depth: int) -> list[str]:
        """Read up to the closing brace, and return the nodes named inside."""
        if depth > MAX_DEPTH:
            raise at_line(self.token.line, f"nests past the limit of {MAX_DEPTH} levels")
        defaults = {"node": dict(node_defaults), "edge": dict(edge_defaults), "graph": {}}
        inside: dict[str, None] = {}
        while not self._take("}"):
            if self._take(";", ","):
                continue
            if self.dialect.endswith("graph") and (kind := self._keyword(*defaults)):
                defaults[kind] |= self._attributes()
            else:
                inside |= dict.fromkeys(self._statement(defaults, depth))
        self.is_class |= defaults["graph"].get("comment") == CLASS_MARK
        return list(inside)

    def _statement(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        groups, arrows = [self._group(defaults, depth)], []
        while arrow := self._take("arrow"):
            arrows.append(arrow)
            groups.append(self._group(defaults, depth))
        attributes = self._attributes()
        for node in () if arrows else groups[0]:
            self.nodes[node] = self.nodes[node] | attributes
        for (tails, heads), arrow in zip(pairwise(groups), arrows, strict=True):
            if len(self.links) + self.hidden + len(tails) * len(heads) > MAX_EDGES:
                raise at_line(arrow.line, f"passes the limit of {MAX_EDGES:,} edges")
            for a, b in product(tails, heads):
                self._add_edge(a, b, arrow, defaults["edge"] | attributes)
        return [node for group in groups for node in group]

    def _group(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        """A subgraph's nodes, one node, or none for an assignment."""
        if (is_named := self._keyword("subgraph")) and self.token.kind != "{":
            self._name()
        if self._take("{"):
            return self.block(defaults["node"], defaults["edge"], depth + 1)
        if is_named:
            raise self.fault("{")
        name = self._name()
        if self._take("="):
            defaults["graph"][name] = self._name()
            return []
        while self._take(":"):  # a port
            self._name()
        self.nodes.setdefault(name, defaults["node"].copy())
        return [name]

    def _add_edge(self, a: str, b: str, arrow: _Token, attributes: Attributes) -> None:
        line = arrow.line
        weight = weight_of(
            attributes.get("label") or attributes.get("weight") or attributes.get("beta")
        )
        if "invis" in attributes.get("style", ""):
            self.hidden += 1
        elif not self.dialect.endswith("graph"):
            self.links.append(marked_link(a, b, arrow.text, line, weight))
        elif arrow.text != (usual := "->" if self.dialect == "digraph" else "--"):
            raise at_line(line, f"has {arrow.text}, and a DOT {self.dialect} allows only {usual}")
        else:
            direction = attributes.get("dir") or ("forward" if usual == "->" else "none")
            if direction not in ("forward", "back", "both", "none"):
                raise at_line(line, f"has dir={direction}; expected forward, back, both or none")
            # Graphviz draws an end's shape only where `dir` gives that end one.
            tail = _end(attributes.get("arrowtail"), line) if direction in ("back", "both") else "-"
            head = (
                _end(attributes.get("arrowhead"), line) if direction in ("forward", "both") else "-"
            )
            link = link_between(a, b, tail, head, weight)
            self.links.append(link._replace(is_open=attributes.get("open") == "true"))


def _end(shape: str | None, line: int) -> str:
    if not shape or re.fullmatch(r"(o?[lr]?(normal|vee)|(half)?open|empty)+", shape):
        return ">"
    if shape in ("none", "dot", "odot"):
        return "-" if shape == "none" else "o"
    raise at_line(line, f"ends an edge in the shape {shape!r}, which is no tail, arrow or circle")
