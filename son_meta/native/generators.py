"""Rewriting `sum(x for ...)` and its kin, which Numba refuses, with list comprehensions."""

import ast
import dis
import inspect
import textwrap
from types import CodeType, FunctionType

from son_meta.native.source import nested

_FORMS = {
    "sum": "sum([ELEMENT for _ in _])",
    "min": "min([ELEMENT for _ in _])",
    "max": "max([ELEMENT for _ in _])",
    "any": "sum([1 if ELEMENT else 0 for _ in _]) > 0",
    "all": "sum([0 if ELEMENT else 1 for _ in _]) == 0",
}


def without_generators(function: FunctionType) -> FunctionType:
    """Return a function that gives the same results; itself if its source cannot be trusted."""
    code = function.__code__
    if code.co_freevars or not any(part.co_name == "<genexpr>" for part in nested(code)):
        return function
    try:
        lines, first = inspect.getsourcelines(code)
        tree = ast.increment_lineno(ast.parse(textwrap.dedent("".join(lines))), first - 1)
    except (OSError, SyntaxError):
        return function
    if not isinstance(tree.body[0], ast.FunctionDef):
        return function
    if _essence(_code_of(tree, code)) != _essence(code):  # The file has changed since.
        return function
    hidden = {*function.__globals__, *code.co_varnames, *code.co_cellvars}
    tree = ast.fix_missing_locations(_Rewriter(_FORMS.keys() - hidden).visit(tree))
    return FunctionType(_code_of(tree, code), function.__globals__, None, function.__defaults__)


class _Rewriter(ast.NodeTransformer):
    def __init__(self, names: set[str]) -> None:
        self._names = names

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        name, given = getattr(node.func, "id", None), node.args[0] if node.args else None
        alone = len(node.args) == 1 and not node.keywords and "sum" in self._names
        if not (name in self._names and alone and isinstance(given, ast.GeneratorExp)):
            return node
        form = ast.parse(_FORMS[name], mode="eval").body
        parts = [ast.copy_location(part, node) for part in ast.walk(form)]
        listed = next(part for part in parts if isinstance(part, ast.ListComp))
        listed.generators = given.generators
        if isinstance(listed.elt, ast.IfExp):
            listed.elt.test = given.elt
        else:
            listed.elt = given.elt
        return form


def _code_of(tree: ast.Module, original: CodeType) -> CodeType:
    module = compile(tree, original.co_filename, "exec", dont_inherit=True)
    code = next(part for part in nested(module) if part.co_name == original.co_name)
    return code.replace(co_qualname=original.co_qualname)


def _essence(code: CodeType) -> list[object]:
    """Return what code does, but for how it calls: that depends on its module's imports."""
    calling = ("PUSH_NULL", "EXTENDED_ARG", "NOP")
    return [
        (
            step.opname.replace("LOAD_METHOD", "LOAD_ATTR"),
            None
            if step.opcode in dis.hasjrel or isinstance(step.argval, CodeType)
            else step.argval,
        )
        for part in nested(code)
        for step in dis.get_instructions(part)
        if step.opname not in calling
    ]
