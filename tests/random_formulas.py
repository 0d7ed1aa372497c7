"""Random formulas for f, and a plain reading of them in complex numbers that shares nothing with memgrad's."""

import ast
import cmath
import math
import operator
import random

import numpy as np


def power(a, b):
    """A whole exponent is made an int, so that Python multiplies and a negative base stays exact."""
    if isinstance(b, int | float) and b == int(b):
        return a ** int(b)
    return a**b


OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
# Any other function is taken from cmath, or from the module that `names` holds as "library".
FUNCTIONS = {
    "abs": lambda a: a if a.real >= 0 else -a,
    "min": lambda *values: min(values, key=lambda a: a.real),
    "max": lambda *values: max(values, key=lambda a: a.real),
    "floor": lambda a: math.floor(a.real),
    "mod": lambda a, b: a % b,
}


def plainly(tree, names):
    """Evaluate a syntax tree one number at a time."""
    match tree:
        case ast.Constant(value=value):
            return value
        case ast.Name(id=name):
            return names[name]
        case ast.Subscript(slice=index):
            i = plainly(index, names)
            assert i >= 1
            return names["x"][int(i) - 1]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -plainly(operand, names)
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return not plainly(operand, names)
        case ast.BinOp(left=left, op=op, right=right):
            return OPERATORS[type(op)](plainly(left, names), plainly(right, names))
        case ast.Compare(left=left, ops=[op], comparators=[right]):
            return OPERATORS[type(op)](plainly(left, names).real, plainly(right, names).real)
        case ast.BoolOp(op=ast.And(), values=values):
            return all(plainly(each, names) for each in values)
        case ast.BoolOp(op=ast.Or(), values=values):
            return any(plainly(each, names) for each in values)
        case ast.IfExp(test=test, body=body, orelse=orelse):
            return plainly(body if plainly(test, names) else orelse, names)
        case ast.Call(func=ast.Name(id="sum" | "prod" as name), args=[term, index, first, last]):
            indices = range(int(plainly(first, names)), int(plainly(last, names)) + 1)
            terms = [plainly(term, names | {index.id: i}) for i in indices]
            return sum(terms) if name == "sum" else math.prod(terms)
        case ast.Call(func=ast.Name(id=name), args=args):
            function = FUNCTIONS.get(name) or getattr(names.get("library", cmath), name)
            return function(*(plainly(each, names) for each in args))
    raise AssertionError(ast.dump(tree))


def complex_step(text, x, v):
    """Return f(x), and the derivative of f along v."""
    value = plainly(ast.parse(text, mode="eval").body, {"x": (x + 1e-30j * v).tolist(), "n": x.size, "pi": math.pi})
    return value.real, value.imag * 1e30


def assert_matches_complex_steps(problem, text, x, directions=2):
    g = problem.jac(x)
    for v in np.random.default_rng(0).normal(size=(directions, x.size)):
        f, slope = complex_step(text, x, v)
        assert math.isclose(problem.fun(x), f, rel_tol=1e-10, abs_tol=1e-10), text
        assert abs(g @ v - slope) <= 1e-10 * (1 + np.abs(g) @ np.abs(v)), text


def random_formula(seed, dense=True):
    """Return a formula that is bounded, and smooth almost everywhere. Unless it is `dense`, its cost is O(n)."""
    choose = random.Random(seed).choice

    def leaf(indices):
        i = choose(indices or ("2",))
        components = [f"x[{i}]"] * 4 + ["x[1]", "x[n]", f"x[n+1-{i}]", f"x[1+mod(3*{i}, n)]"]
        return choose([*components, f"(x[{i}-1] if {i} > 1 else 0.5)", f"({i}/n)", "0.7", "(-1.5)"])

    def over(depth, indices):
        j = "ijl"[len(indices)]
        name = choose(["sum", "sum", "sum", "prod"])
        inner = (*indices, j)
        ends = choose(["1, n", "2, n-1", "1, n/2", "3, 4", "2, 1"])
        if indices:
            i = choose(indices)
            banded = [f"max(1, {i}-2), min(n, {i}+1)", f"{i}, min({i}+2, n)", "1, 3"]
            ends = choose([ends, f"1, {i}", f"{i}+1, n", f"2, {i}-1", *banded])
            if ends not in banded and not dense:
                inner = (j,)
                return f"(sum({part(0, inner)} * {part(0, inner)}, {j}, {ends}) / n)"
        term = part(depth - 1, inner)
        if name == "prod":
            return f"prod(1 + sin({term}) / n, {j}, {ends})"
        return f"(sum({term}, {j}, {ends}) / n)"

    def part(depth, indices):
        if depth <= 0:
            return leaf(indices)
        most_indices = 3 if dense else 2
        if len(indices) < most_indices and choose([True, False, not indices]):
            return over(depth, indices)
        form = choose(FORMS)
        return form.format(*(part(depth - 1 - choose([0, 0, 1]), indices) for _ in range(3)))

    return f"{part(4, ())} + x[1]**2"


FORMS = [
    *(
        "({0} + {1})",
        "({0} - {1})",
        "({0} * {1})",
        "({0} * {0})",
        "({0} / (2 + {1}**2))",
        "(-{0})",
        "({0} * {1} - {0})",
    ),
    *("({0}**2)", "({0}**3)", "({0}**5)", "((1 + {0}**2)**-1.5)", "((2 + sin({0}))**tanh({1}))", "(2**cos({0}))"),
    *("sqrt(1 + {0}**2)", "log(2 + sin({0}))", "exp(tanh({0}))", "tan(sin({0}))", "atan({0})", "sinh(atan({0}))"),
    *("cosh(sin({0}))", "abs({0} - 0.01)", "max({0}, {1} + 0.01)", "min({0}, 0.3, {1} - 0.01)"),
    *("({1} if {0} > 0.11 else {2})", "(sqrt({0}) if {0} > 0.01 else {1})", "({1} if {0} > 0.1 or {2} < 0.2 else 1)"),
]
