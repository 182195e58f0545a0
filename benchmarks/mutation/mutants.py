"""Small faults in the bounds and comparisons of a source file, made from its syntax tree."""

import ast
import copy
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

_OPPOSITES = {"max": "min", "maximum": "minimum", "all": "any", "ceil": "floor", "upper": "lower"}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}
_ORDERS = ast.Lt, ast.LtE, ast.Gt, ast.GtE
# Their arguments are shapes, counts and words, in which a fault is a crash and no false proof.
_BOOKKEEPING = {"range", "arange", "reshape", "zeros", "ones", "empty", "transpose", "tensordot"}
_BOOKKEEPING |= {"moveaxis", "swapaxes", "linspace", "pad", "task", "tracked", "warn"}


@dataclass(frozen=True)
class Mutant:
    """`name` is the scope, the expression and what it becomes, so it outlives other edits."""

    name: str
    line: int | None
    source: str


def mutants(source: str, scopes: Sequence[str] = ()) -> Iterator[Mutant]:
    """Of the whole module, or of the functions and constants in `scopes`."""
    lines, seen = source.encode().splitlines(keepends=True), Counter()
    for scope, node in _expressions(ast.parse(source), ""):
        if scopes and scope not in scopes:
            continue
        before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(
            lines[node.end_lineno :]
        )
        for change, text in _faults(node):
            name = f"{scope}: {change}"
            seen[name] += 1
            yield Mutant(
                name + f" #{seen[name]}" * (seen[name] > 1),
                None if scope.isupper() else node.lineno,
                f"{before.decode()}({text}){after.decode()}",
            )


def _expressions(node, scope):
    if isinstance(node, ast.Raise | ast.JoinedStr):
        return
    if _called(node) in _BOOKKEEPING:
        yield from _expressions(node.func, scope)
        return
    if isinstance(node, ast.FunctionDef):
        scope = node.name
    elif isinstance(node, ast.Assign) and not scope:
        scope = ast.unparse(node.targets[0])
    if isinstance(node, ast.expr) and scope:
        yield scope, node
    if _real(node):
        return
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns", "slice", "decorator_list"):
            continue
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and getattr(child, "arg", "") != "axis":
                yield from _expressions(child, scope)


def _called(node):
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "attr", getattr(function, "id", None))


def _real(node):
    """The value of a constant such as 0.9 or 2.0**-53, or None."""
    base = node.left if isinstance(getattr(node, "op", None), ast.Pow) else node
    is_constant = not any(isinstance(part, ast.Name) for part in ast.walk(node))
    if is_constant and isinstance(getattr(base, "value", None), float):
        return eval(ast.unparse(node))
    return None


def _faults(node):
    """Each fault of one expression, in words and as code."""
    show = ast.unparse
    if value := _real(node):
        # Only the order of a tolerance matters.
        for factor in (0, 1e6) if value < 1e-5 else (0.5, 2):
            yield f"{show(node)} times {factor:g}", repr(value * factor)
    elif isinstance(node, ast.Compare) and all(isinstance(op, _ORDERS) for op in node.ops):
        # These keep the shape of an array.
        yield f"always {show(node)}", f"({show(node)}) | True"
        yield f"never {show(node)}", f"({show(node)}) & False"
    elif isinstance(node, ast.BoolOp):
        for value in node.values:
            rest = [other for other in node.values if other is not value]
            yield f"without {show(value)}", show(ast.BoolOp(node.op, rest))
    elif isinstance(node, ast.BinOp):
        yield from _arithmetic_faults(node)
    elif _called(node) in ("abs", "fabs") and node.args:
        yield f"signed {show(node.args[0])}", show(node.args[0])
    elif _called(node) in _OPPOSITES:
        changed, opposite = copy.deepcopy(node), _OPPOSITES[_called(node)]
        changed.func.attr = changed.func.id = opposite
        yield f"{opposite} for {show(node)}", show(changed)


def _arithmetic_faults(node):
    left, right = (ast.unparse(side) for side in (node.left, node.right))
    if isinstance(node.op, ast.Add | ast.Sub | ast.BitAnd | ast.BitOr):
        yield f"without {right}", left
        if not isinstance(node.op, ast.Sub) and type(getattr(node.left, "op", 0)) is not type(
            node.op
        ):
            yield f"without {left}", right
    elif isinstance(node.op, ast.Mult | ast.Div | ast.Pow):
        whole = ast.unparse(node)
        if isinstance(node.op, ast.Pow) and isinstance(node.right, ast.Constant):
            yield f"one power less in {whole}", f"({left}) ** ({right} - 1)"
        elif any(type(getattr(side, "value", None)) is int for side in (node.left, node.right)):
            yield f"half of {whole}", f"({whole}) / 2"
        elif isinstance(node.op, ast.Mult) and isinstance(node.right, ast.Name) and right.isupper():
            yield f"without {right} in {whole}", left
