"""Notes what a block's code gives where a comment shows a result."""

from __future__ import annotations

import ast
import builtins

from . import state
from .values import facts_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .messages import Comment, Visit
    from .streams import Streams

BUILDERS = {"set", "frozenset", "dict", "list", "tuple", "range", "float", "bytes", "bytearray", "datetime", "date"}
OBSERVER = "_mdrun_results"


def run(source: bytes, file: str, comments: list[Comment], streams: Streams) -> None:
    code = state.build(instrument(state.parse(source, file), comments), file)
    observer = vars(builtins)[OBSERVER] = Observer(comments, streams)
    state.report["visits"] = observer.visits
    try:
        state.execute(code)
    finally:
        # Its functions may run again, and then have no result to show.
        observer.left.clear()


def instrument(tree: ast.Module, comments: list[Comment]) -> ast.Module:
    """Puts each statement that has a result into a `with` that watches it."""
    ending: dict[int, list[tuple[ast.stmt, list[ast.stmt], int]]] = {}
    for parent in state.walk(tree):
        for field in ("body", "orelse", "finalbody"):
            body = getattr(parent, field, None)
            if isinstance(body, list):
                for at, node in enumerate(body):
                    ending.setdefault(node.end_lineno, []).append((node, body, at))
    for comment in comments:
        found = ending.get(comment["row"], [])
        # A comment at a loop's own indent is about the loop; any other is about the last statement.
        aligned = [one for one in found if one[0].col_offset == comment.get("indent") and hasattr(one[0], "body")]
        for node, body, at in aligned[:1] or found[-1:]:
            if not isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.ImportFrom)):
                body[at] = watched(node, comment, body is tree.body)
    return tree


def watched(node: ast.stmt, comment: Comment, is_top_level: bool) -> ast.stmt:
    def located(source: str) -> ast.expr:
        parsed = ast.parse(source, mode="eval").body
        for one in state.walk(parsed):
            ast.copy_location(one, node)
        return parsed

    def told(value: ast.expr, is_logged: bool = False) -> ast.expr:
        line, shown, logged = map(located, (str(comment["line"]), expected(comment["text"]), str(is_logged)))
        return ast.copy_location(ast.Call(located(f"{OBSERVER}.value"), [line, value, shown, logged], []), node)

    body = [node]
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call) and is_print(node.value):
        node.value.args[0] = told(node.value.args[0], is_logged=True)
    elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
        body.append(ast.copy_location(ast.Expr(told(located(node.target.id))), node))
    elif isinstance(node, (ast.Expr, ast.Assign, ast.AnnAssign, ast.Return)) and node.value:
        node.value = told(node.value)
    # Further in, the code around it may be there to catch what it raises.
    catches = comment["throws"] or (is_top_level and isinstance(node, ast.Expr))
    watch = located(f"{OBSERVER}.watch({comment['line']}, {catches})")
    return ast.copy_location(ast.With([ast.withitem(watch)], body), node)


def is_print(call: ast.Call) -> bool:
    return getattr(call.func, "id", "") == "print" and len(call.args) == 1 and not isinstance(call.args[0], ast.Starred)


def expected(text: str) -> str:
    """Source that gives the shown value. It may build an object, but not call the document's functions."""
    try:
        nodes = list(state.walk(ast.parse(f"({text}\n)", mode="eval")))
    except (SyntaxError, ValueError):
        return "None"
    called = [getattr(one.func, "id", getattr(one.func, "attr", "")) for one in nodes if isinstance(one, ast.Call)]
    has_effect = any(isinstance(one, (ast.Await, ast.Yield, ast.YieldFrom, ast.NamedExpr)) for one in nodes)
    is_safe = not has_effect and all(name in BUILDERS or name[:1].isupper() for name in called)
    return f"lambda: ({text}\n)" if is_safe else "None"


class Observer:
    def __init__(self, comments: list[Comment], streams: Streams) -> None:
        self.streams = streams
        self.visits: list[Visit] = []
        self.facts: dict[int, Visit] = {}
        # How many more visits count, for each line of the block that has a result.
        self.left = {one["line"]: state.MOST_VISITS for one in comments}

    def watch(self, line: int, catches: bool) -> Watch:
        return Watch(self, line, catches and line in self.left)

    def value(self, line: int, value: object, shown: Callable[[], object] | None, is_logged: bool) -> object:
        if self.left.get(line):
            self.facts[line] = {**facts_of(value, shown), "isLogged": is_logged}
        return value


class Watch:
    def __init__(self, observer: Observer, line: int, catches: bool) -> None:
        self.observer, self.line, self.catches = observer, line, catches

    def __enter__(self) -> None:
        self.start = self.observer.streams.mark() if self.observer.left.get(self.line) else 0

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        observer = self.observer
        facts = observer.facts.pop(self.line, {})
        is_caught = self.catches and isinstance(error, Exception)
        if (error is None or is_caught) and observer.left.get(self.line):
            observer.left[self.line] -= 1
            facts = facts if error is None else {"error": state.describe(error)}
            observer.visits.append({**facts, "line": self.line, "from": self.start, "to": observer.streams.mark()})
        return is_caught
