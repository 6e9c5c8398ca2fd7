"""Formula text as Python syntax trees. The product's parser is under test, so it has no part in the labels."""

import ast
import copy
from collections.abc import Iterable, Mapping
from functools import lru_cache


@lru_cache(maxsize=20_000)
def parse(text: str) -> ast.expr:
    """The tree is shared between callers, so copy it before changing it."""
    return ast.parse(text.replace("^", "**"), mode="eval").body


def written(tree: ast.expr) -> str:
    return ast.unparse(tree).replace(" ** ", "^").replace(" * ", "*").replace(" / ", "/")


@lru_cache(maxsize=20_000)
def names_in(text: str) -> frozenset[str]:
    nodes = list(ast.walk(parse(text)))
    functions = {node.func for node in nodes if isinstance(node, ast.Call)}
    return frozenset(node.id for node in nodes if isinstance(node, ast.Name) and node not in functions)


def names_reached(texts: Iterable[str], definitions: Mapping[str, str]) -> set[str]:
    """The names in the texts, and in every definition that they lead to."""
    found = {name for text in texts for name in names_in(text)}
    for name in reversed(list(definitions)):
        if name in found:
            found |= names_in(definitions[name])
    return found


def fill(template: str, /, **parts: str) -> str:
    """The template with names replaced all at once, and without clutter such as `1*x^1`."""
    return written(_Filler(parts).visit(copy.deepcopy(parse(template))))


def whole_number(text: str) -> int | None:
    return _whole_number(parse(fill(text)))


def _whole_number(node: ast.expr) -> int | None:
    match node:
        case ast.Constant(value=int(value)):
            return value
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(value))):
            return -value
    return None


def _negated(node: ast.expr) -> ast.expr:
    if isinstance(node, ast.UnaryOp):
        return node.operand
    return node if _whole_number(node) == 0 else ast.UnaryOp(ast.USub(), node)


def _tidied(left: ast.expr, operator: ast.operator, right: ast.expr) -> ast.expr:
    match _whole_number(left), operator, _whole_number(right):
        case int(first), ast.Add() | ast.Sub() | ast.Mult(), int(second):
            folded = {ast.Add: first + second, ast.Sub: first - second, ast.Mult: first * second}[type(operator)]
            return copy.deepcopy(parse(str(folded)))
        case (_, ast.Add() | ast.Sub(), 0) | (_, ast.Mult() | ast.Div() | ast.Pow(), 1) | (1, ast.Pow(), _):
            return left
        case (0, ast.Add(), _) | (1, ast.Mult(), _):
            return right
        case (0, ast.Sub(), _) | (-1, ast.Mult(), _):
            return _negated(right)
        case _, ast.Mult() | ast.Div(), -1:
            return _negated(left)
        case (0, ast.Mult() | ast.Div(), _) | (_, ast.Mult(), 0):
            return ast.Constant(0)
        case _, ast.Pow(), 0:
            return ast.Constant(1)
        case _, ast.Pow(), -1:
            return _tidied(ast.Constant(1), ast.Div(), left)
    match operator, right:
        case ast.Add() | ast.Sub(), ast.UnaryOp(operand=operand):
            return ast.BinOp(left, ast.Sub() if isinstance(operator, ast.Add) else ast.Add(), operand)
        case ast.Div(), ast.BinOp(left=top, op=ast.Div(), right=bottom) if _whole_number(left) == 1:
            return _tidied(bottom, ast.Div(), top)
    return ast.BinOp(left, operator, right)


class _Filler(ast.NodeTransformer):
    def __init__(self, parts: Mapping[str, str]) -> None:
        self.parts = parts

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return _Filler({}).visit(copy.deepcopy(parse(self.parts[node.id]))) if node.id in self.parts else node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        return _negated(self.visit(node.operand))

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        return _tidied(self.visit(node.left), node.op, self.visit(node.right))
