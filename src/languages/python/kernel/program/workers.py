"""Writes the `__main__` of a worker that does not fork.

Python has such a worker run the script again. For a block, that is the block itself. Before it come the earlier blocks'
definitions, and those of their other statements that make or change what it uses. So they have no other effect twice.
"""

from __future__ import annotations

import ast
import marshal
import os

from . import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType

    from .history import Running

DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
IMPORTS = (ast.Import, ast.ImportFrom)
MAIN = """\
def _mdrun_replay(earlier):
    import marshal, os
    saved, nowhere = [os.dup(1), os.dup(2)], os.open(os.devnull, os.O_WRONLY)
    for fd in (1, 2):
        os.dup2(nowhere, fd)
    for code in marshal.loads(earlier):
        try:
            exec(code, globals())
        except Exception:
            pass
    for fd in (1, 2):
        os.dup2(saved[fd - 1], fd)
_mdrun_replay({earlier!r})
__file__ = {file!r}
exec(__import__("marshal").loads({block!r}))
"""

written: dict[Running, str] = {}


def main_file(current: Running, earlier: list[Running]) -> str:
    if current not in written:
        statements = [(one.file, node) for one in earlier if one is not current for node in statements_of(one)]
        own = statements_of(current)
        replayed = needed([node for _, node in statements], {name for node in own for name in read_by(node)})
        codes = [built([node], file) for file, node in statements if node in replayed]
        # What is typed at a prompt is in no script.
        block = built(own if current.row is None else [], current.file)
        if block.co_flags & state.IS_COROUTINE:
            block = built(list(filter(is_harmless, own)), current.file)
        path = os.path.join(state.start["scratch"], f"main-{os.getpid()}-{len(written)}.py")
        with open(path, "w", encoding="utf-8") as file:
            file.write(
                MAIN.format(earlier=marshal.dumps(codes), file=state.scope.get("__file__"), block=marshal.dumps(block))
            )
        written[current] = path
    return written[current]


def statements_of(code: Running) -> list[ast.stmt]:
    tree = ast.increment_lineno(state.parse(code.source, code.file), code.row or 0) if code.end > 0 else None
    return [node for node in tree.body if (node.end_lineno or 0) < code.end] if tree else []


def built(nodes: list[ast.stmt], file: str) -> CodeType:
    flags = state.futures | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    code: CodeType = compile(ast.Module(nodes, []), file, "exec", flags, dont_inherit=True)
    return code


def needed(statements: list[ast.stmt], names: set[str]) -> set[ast.stmt]:
    modules = {name for node in statements if isinstance(node, IMPORTS) for name in changed_by(node, {})}
    effects = {node.name: changed_inside(node) for node in statements if isinstance(node, DEFINITIONS)}
    changes = {node: changed_by(node, effects, modules) for node in statements}
    chosen: set[ast.stmt] = set()
    while more := [node for node in statements if node not in chosen and changes[node] & names]:
        chosen.update(more)
        names = names.union(*map(read_by, more))
    return chosen | set(filter(is_harmless, statements))


def is_harmless(node: ast.stmt) -> bool:
    return isinstance(node, DEFINITIONS + IMPORTS) or not any(
        isinstance(one, (ast.Call, ast.While, ast.Await)) for one in state.walk(node)
    )


def read_by(node: ast.AST) -> set[str]:
    return {one.id for one in state.walk(node) if isinstance(one, ast.Name)}


def changed_by(statement: ast.AST, effects: dict[str, set[str]], modules: set[str] | None = None) -> set[str]:
    """The names that it binds, whose items or attributes it sets, or whose methods it calls for their effect."""
    names: set[str] = set()
    waiting = [statement]
    while waiting:
        node = waiting.pop()
        if isinstance(node, DEFINITIONS):
            names.add(node.name)
            names.update(name for one in node.decorator_list for name in effects.get(root_of(one), ()))
            continue
        if isinstance(node, ast.alias):
            names.add((node.asname or node.name).partition(".")[0])
        elif isinstance(getattr(node, "ctx", None), (ast.Store, ast.Del)):
            names.add(root_of(node))
        elif isinstance(node, ast.Call):
            names |= effects.get(root_of(node), set())
        elif isinstance(node, ast.Expr) and isinstance(getattr(node.value, "func", None), ast.Attribute):
            names |= {root_of(node.value)} - (modules or set())
        waiting += ast.iter_child_nodes(node)
    return names - {""}


def changed_inside(definition: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef) -> set[str]:
    """The global names that a call of it may change."""
    nodes = list(state.walk(definition))
    declared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    targets = (node for node in nodes if isinstance(node, (ast.Subscript, ast.Attribute)))
    return declared | {root_of(node) for node in targets if isinstance(node.ctx, ast.Store)}


def root_of(node: object) -> str:
    """The name that `a.b[c](d)` starts with."""
    while isinstance(node, (ast.Attribute, ast.Subscript, ast.Call)):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""
