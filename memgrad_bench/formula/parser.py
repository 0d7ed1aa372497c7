"""Text to a graph. Python reads the syntax; only what is on the lists here gets a meaning."""

import ast
import math
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief, notes
from memgrad_bench.core.options import take_keys, validate
from memgrad_bench.core.spelling import canonical, is_close, suggestion
from memgrad_bench.formula import hints
from memgrad_bench.formula.graph import (
    CONDITION,
    FUNCTIONS,
    NUMBER,
    VECTOR,
    Binding,
    Formula,
    Node,
    Place,
    Position,
)
from memgrad_bench.formula.reach import Span, span_of

MAX_LENGTH = 2000
MAX_DEPTH = 100
MAX_PARTS = 100_000  # with parameters written out; a part inside a solver's sum counts once for each term
MAX_REACH = 1000

Parameters = Mapping[str, float | str]

_LIKE = {(NUMBER, NUMBER): NUMBER, (VECTOR, VECTOR): VECTOR}
_SCALED = {(NUMBER, NUMBER): NUMBER, (VECTOR, NUMBER): VECTOR}
# Each operator: its sign, the kinds it takes and gives, and a hint for the others.
_OPERATORS: dict[type, tuple[str, dict[tuple[str, str], str], str]] = {
    ast.Add: ("+", _LIKE, ""),
    ast.Sub: ("-", _LIKE, ""),
    ast.Mult: ("*", {**_SCALED, (NUMBER, VECTOR): VECTOR}, "; the inner product is @"),
    ast.Div: ("/", _SCALED, "; put brackets round a product below the line"),
    ast.Pow: ("**", {(NUMBER, NUMBER): NUMBER}, "; for a squared length write norm(v) ** 2"),
    ast.MatMult: ("@", {(VECTOR, VECTOR): NUMBER}, "; @, * and / apply from left to right, so add brackets"),
}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_COMPONENT = re.compile(r"x_?([0-9]{1,9})")
_CONSTANTS = {"pi": math.pi, "inf": math.inf}
_CALLS = ("norm", "min", "max", "sum", "prod", "mod", *FUNCTIONS)


def formula_text(given: Any) -> str:
    """What stands where a formula belongs, as text."""
    is_number = isinstance(given, int | float) and not isinstance(given, bool)
    return repr(given) if is_number else str(validate(str, given))


def parameters_of(given: Mapping[Any, Any]) -> dict[str, float | str]:
    """The keys beside a formula, checked: each is a number or a further formula."""
    parameters: dict[str, float | str] = {}
    for key, value in given.items():
        with inside(str(key)):
            if value is None:  # YAML has cut the formula at a comma
                raise InputError("a parameter needs a value; if this is part of the formula, put that in quotes")
            if isinstance(value, Mapping | list | bool):
                raise InputError(f"must be a number or a formula, got {brief(value)}")
            parameters[str(key)] = value if isinstance(value, str) else validate(float, value)
    return parameters


def split_formula(given: Any, key: str = "formula") -> tuple[str, dict[str, float | str]]:
    """A text alone, or a mapping that has it under `key` beside its parameters."""
    own, rest = take_keys(given, [key]) if isinstance(given, Mapping) else ({key: given}, {})
    if not own:
        if typo := next((each for each in rest if is_close(str(each), key)), None):
            raise InputError(f"unknown key {brief(typo)}; did you mean '{key}'?", typo)
        raise InputError(f"'{key}' is missing")
    parameters = parameters_of(rest)
    with inside(key):
        return formula_text(own[key]), parameters


def parse(text: str, place: Place, parameters: Parameters | None = None, key: str = "formula") -> Formula:
    """The formula under `key`. A fault is refused with its position."""
    return _Parser(place, parameters or {}).whole(key, text)


def refuse_unused(parameters: Parameters, formulas: Iterable[Formula], other_keys: Iterable[str] = ()) -> None:
    """A parameter that no formula uses is a slip, perhaps for one of `other_keys`."""
    used = {name for formula in formulas for name in formula.parameters}
    for name in parameters:
        if name not in used:
            hint = next((f"; did you mean '{each}'?" for each in other_keys if is_close(name, each)), "")
            raise InputError(f"the formula does not use the parameter '{name}'{hint}", name)


class _Scope(NamedTuple):
    indices: tuple[Node, ...] = ()
    terms: float = 1  # of the solver's sums round this place, multiplied


class _Parser:
    def __init__(self, place: Place, parameters: Parameters) -> None:
        self.place, self.parameters = place, parameters
        self.keys = {unicodedata.normalize("NFKC", key): key for key in parameters}  # as Python spells names
        self.used: set[str] = set()
        self.names: set[str] = set()
        self.reach: dict[str, int] = {}
        self.components = self.depth = 0
        self.parts = 0.0
        self.scope = _Scope()
        self.texts: list[Position] = []  # the one being read, after those that it is a parameter of
        self.nodes: dict[tuple[Any, ...], Node] = {}
        self.spans: dict[Node, Span | None] = {}
        self.expanded: dict[tuple[str, _Scope], Node] = {}

    def whole(self, key: str, text: str) -> Formula:
        if self.place.index:
            self.scope = _Scope((self.make("index", detail=Binding(self.place.index, 0)),))
        tree = self.open(key, text)
        root = self.expect(self.place.kind, tree, self.place.what)
        return Formula(root, frozenset(self.names), frozenset(self.used), self.reach, self.components, self.texts[0])

    def open(self, key: str, typed: str) -> ast.expr:
        if len(typed) > MAX_LENGTH:
            raise InputError(f"a formula may have at most {MAX_LENGTH} characters", key)
        text = " ".join(typed.splitlines()).translate(hints.PASTED).strip()
        self.texts.append(Position(key, text, 0))
        for pattern, message in hints.REFUSED.items():
            if found := re.search(pattern, text):
                raise self.fault(found.start(), message)
        if self.place.spellings and not self.keys.keys() & {"prp", "hs", "dy"}:
            if found := re.search(r"\bprp\+(?! *[\w(.])", text):
                raise self.fault(found.start(), "in a formula, prp+ is spelt prp_plus")
            if re.search(r"\bhs-dy\b", text):
                notes.warning(f"in '{text}', hs-dy is hs minus dy; the hybrid is spelt hs_dy there")
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(text, mode="eval").body
        except SyntaxError as error:
            message = error.msg.removesuffix(". Perhaps you forgot a comma?")
            raise self.fault((error.offset or len(text) + 1) - 1, message + hints.syntax_hint(text)) from None
        except (ValueError, RecursionError, MemoryError):
            raise self.fault(0, "this cannot be read as a formula") from None

    def position(self, at: ast.expr | int) -> Position:
        here = self.texts[-1]  # Python counts bytes, and readers count characters
        return here._replace(column=at if isinstance(at, int) else len(here.text.encode()[: at.col_offset].decode()))

    def fault(self, at: ast.expr | int, message: str) -> InputError:
        return self.position(at).fault(message)

    def make(self, op: str, *args: Node, detail: Any = None, kind: str = NUMBER) -> Node:
        key = op, args, repr(detail) if op == "number" else detail  # 0.0 == -0.0
        if key not in self.nodes:
            node = self.nodes[key] = Node(op, args, detail, kind)
            self.spans[node] = span_of(node, [self.spans[each] for each in args])
        return self.nodes[key]

    def number(self, value: float) -> Node:
        return self.make("number", detail=float(value))

    def expect(self, kind: str, tree: ast.expr, what: str) -> Node:
        node = self.visit(tree)
        if node.kind != kind:
            raise self.fault(tree, f"{what} must be {kind}, but this is {node.kind}")
        return node

    def visit(self, tree: ast.expr) -> Node:
        self.depth += 1
        self.parts += self.scope.terms
        if self.parts > MAX_PARTS:
            raise self.fault(tree, f"written out, a formula may have at most {MAX_PARTS:,} parts")
        if self.depth > MAX_DEPTH or (node := self.translate(tree)).depth > MAX_DEPTH:
            raise self.fault(tree, f"a formula may nest at most {MAX_DEPTH} deep")
        self.depth -= 1
        return node

    def translate(self, tree: ast.expr) -> Node:
        match tree:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool) and number < 1e308:
                return self.number(number)
            case ast.Name(id=name):
                return self.name(tree, name)
            case ast.Subscript(value=ast.Name(id=name), slice=index) if name not in self.keys:
                if name in self.place.past:
                    return self.past(tree, name, index)
                if name == "x" and "x" in self.place.names:
                    return self.component(tree, self.expect(NUMBER, index, "an index"))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return self.make("not", self.expect(CONDITION, operand, "what follows 'not'"), kind=CONDITION)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                if (node := self.visit(operand)).kind != CONDITION:
                    return node if isinstance(sign, ast.UAdd) else self.make("neg", node, kind=node.kind)
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                return self.operation(tree)
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return self.call(tree, name)
            case ast.Compare(left=left, ops=ops, comparators=rest) if all(type(op) in _COMPARISONS for op in ops):
                sides = [self.expect(NUMBER, side, "each side of a comparison") for side in (left, *rest)]
                return self.make("compare", *sides, detail=tuple(_COMPARISONS[type(op)] for op in ops), kind=CONDITION)
            case ast.BoolOp(op=junction, values=values):
                parts = [self.expect(CONDITION, part, "each side of 'and' or 'or'") for part in values]
                return self.make("and" if isinstance(junction, ast.And) else "or", *parts, kind=CONDITION)
            case ast.IfExp(test=test, body=body, orelse=orelse):
                holds, then = self.expect(CONDITION, test, "what follows 'if'"), self.visit(body)
                return self.make(
                    "if", holds, then, self.expect(then.kind, orelse, "what follows 'else'"), kind=then.kind
                )
        raise self.not_allowed(tree)

    def not_allowed(self, tree: ast.expr, hint: str = "") -> InputError:
        match tree:
            case ast.Call(func=ast.BinOp() | ast.Constant() | ast.Subscript() | ast.Call()):
                hint = "a product needs its *"
            case ast.BinOp(op=ast.Mod() | ast.FloorDiv()):
                hint = "write mod(a, b) or floor(a / b)"
            case ast.Subscript(value=ast.Name(id=name)) if name in self.keys:
                hint = "a parameter has no index, and a list of values makes a grid; write data as 'a if i == 1 else b'"
            case ast.GeneratorExp():
                hint = "write sum(term, i, first, last)"
        hint = hint or "a formula has + - * / ** @, functions, comparisons and 'a if condition else b'"
        return self.fault(tree, f"'{ast.get_source_segment(self.texts[-1].text, tree)}' is not allowed; {hint}")

    def name(self, tree: ast.expr, name: str) -> Node:
        for index in reversed(self.scope.indices):
            if index.detail.name == name:
                return index
        built_in = name in self.place.names or name in _CONSTANTS
        in_itself = len(self.texts) > 1 and self.texts[-1].key == self.keys.get(name)
        if name in self.keys and not (built_in and in_itself):
            return self.parameter(tree, self.keys[name])
        if name in _CONSTANTS:
            return self.number(_CONSTANTS[name])
        if built_in:
            return self.built_in(name)
        if self.place.in_problem and "x" in self.place.names and (found := _COMPONENT.fullmatch(name)):
            return self.component(tree, self.number(int(found[1])))
        known = [*(each.detail.name for each in self.scope.indices), *self.place.names, *self.keys, *self.place.words]
        hint = (name != "d" or "d_prev" in known) and hints.NAMES.get(name)
        beside = f"; a parameter gets its value beside '{self.texts[0].key}'" * self.place.has_parameters
        raise self.fault(tree, f"unknown name '{name}' ({hint or suggestion(name, known) + beside})")

    def built_in(self, name: str) -> Node:
        self.names.add(name)
        return self.make("name", detail=name, kind=self.place.names[name])

    def parameter(self, tree: ast.expr, key: str) -> Node:
        self.used.add(key)
        value = self.parameters[key]
        if not isinstance(value, str):
            return self.number(value)
        if value.strip() not in self.keys and canonical(value) in self.place.spellings:
            return self.built_in(self.place.spellings[canonical(value)])
        if key in (chain := [each.key for each in self.texts[1:]]):
            circle = " -> ".join([*chain[chain.index(key) :], key])
            raise self.fault(tree, f"'{key}' is defined by itself ({circle})")
        # It is read where it is used, so it may hold the index of a sum there.
        if (key, self.scope) not in self.expanded:
            self.expanded[key, self.scope] = self.visit(self.open(key, value))
            self.texts.pop()
        return self.expanded[key, self.scope]

    def component(self, tree: ast.expr, index: Node) -> Node:
        if index.op == "number" and index.detail.is_integer():
            self.components = max(self.components, int(index.detail))
        return self.make("component", index, detail=self.position(tree))

    def past(self, tree: ast.expr, name: str, index: ast.expr) -> Node:
        node = self.expect(NUMBER, index, "an index")
        span, least = self.spans[node], self.place.past[name]
        if span is None or not -span.behind <= MAX_REACH:
            raise self.not_allowed(tree, f"write {name}[k-j], where j is a whole number of at most {MAX_REACH}")
        if -span.ahead < least:
            raise self.not_allowed(tree, f"the latest that is known here is {name}[k{f'-{least}' * least}]")
        self.names.add(name)
        self.reach[name] = max(self.reach.get(name, 0), int(max(-span.behind, 0)))
        return self.make("past", node, detail=name, kind=NUMBER if name in ("f", "alpha") else VECTOR)

    def operation(self, tree: ast.BinOp) -> Node:
        sign, kinds, hint = _OPERATORS[type(tree.op)]
        left, right = self.visit(tree.left), self.visit(tree.right)
        if (left.kind, right.kind) not in kinds:
            raise self.fault(tree.right, f"{left.kind} {sign} {right.kind} has no meaning{hint}")
        return self.make(sign, left, right, kind=kinds[left.kind, right.kind])

    def call(self, tree: ast.Call, name: str) -> Node:
        args = tree.args
        if name not in _CALLS:
            hint = hints.CALLS.get(name) or suggestion(name, _CALLS)
            if name in self.keys or (name in self.place.names and name not in hints.CALLS):
                hint = "an index stands in square brackets, and a product needs its *"
            raise self.fault(tree, f"unknown function '{name}' ({hint})")
        binds = len(args) == 4 and isinstance(args[1], ast.Name)
        if name in ("sum", "prod"):
            if not binds:
                raise self.fault(tree, f"write {name}(term, i, first, last)")
            return self.over(tree, name)
        if name in ("min", "max") and binds and not self.is_known(ast.unparse(args[1])):
            if self.place.in_problem:
                raise self.fault(tree, f"in a problem, {name} takes no range")
            return self.over(tree, f"{name}-over")
        if name == "norm" and len(args) in (1, 2):
            vector = self.expect(VECTOR, args[0], "an argument of norm")
            order = self.visit(args[1]) if args[1:] else self.number(2)
            if order.op != "number" or order.detail not in (1, 2, math.inf):
                raise self.fault(args[1], "the order of a norm must be 1, 2 or inf")
            return self.make("norm", vector, detail=order.detail)
        counts = {"min": "two or more arguments", "max": "two or more arguments", "mod": "two arguments"}
        if not (len(args) > 1 if name in ("min", "max") else len(args) == 1 + (name == "mod")):
            raise self.fault(tree, f"{name} takes {counts.get(name, 'one argument')}")
        nodes = [self.expect(NUMBER, each, f"an argument of {name}") for each in args]
        if name == "mod":
            a, b = nodes
            return self.make("-", a, self.make("*", b, self.make("floor", self.make("/", a, b))))
        return self.make(name, *nodes)

    def is_known(self, name: str) -> bool:
        indices = [each.detail.name for each in self.scope.indices]
        return name in (*indices, *self.keys, *self.place.names, *_CONSTANTS) or bool(_COMPONENT.fullmatch(name))

    def over(self, tree: ast.Call, op: str) -> Node:
        term, name, *ends = tree.args
        first, last = (self.expect(NUMBER, each, "each end of a range") for each in ends)
        outer, binding = self.scope, Binding(ast.unparse(name), len(self.scope.indices), self.position(tree))
        index, terms = Node("index", (), binding), 1.0
        self.spans[index] = None
        if not self.place.in_problem:  # a problem's ranges are checked once n is known
            low, high = self.spans[first], self.spans[last]
            if not (low and high):
                raise self.fault(ends[bool(low)], "an end of a range is made of k and whole numbers, by + - * min max")
            if not (terms := high.minus(low).high + 1) <= MAX_REACH + 1:
                raise self.fault(tree, f"a range must be sure to have at most {MAX_REACH + 1} terms, whatever k and n")
            # The same range anywhere is the same index, so that equal sums are one node.
            binding = binding._replace(position=None)
            index = self.nodes.setdefault(("index", (first, last), binding), Node("index", (), binding))
            self.spans[index] = Span(low.low, high.high, low.behind, high.ahead)
        self.scope = _Scope((*outer.indices, index), outer.terms * max(terms, 1))
        node = self.visit(term)
        if node.kind != NUMBER and (op, node.kind) != ("sum", VECTOR):
            raise self.fault(term, f"a term must be a number, but this is {node.kind}")
        self.scope = outer
        return self.make(op, node, first, last, detail=binding, kind=node.kind)
