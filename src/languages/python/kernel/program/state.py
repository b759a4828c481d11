"""What lasts from one block to the next, and how code is compiled and run in it."""

from __future__ import annotations
import __future__

import builtins
import json
import os
import sys
from _ast import AST, PyCF_ALLOW_TOP_LEVEL_AWAIT, PyCF_ONLY_AST

from .imports import StandardLibrary

TYPE_CHECKING = False
if TYPE_CHECKING:
    import ast
    from asyncio import AbstractEventLoop
    from collections.abc import Callable
    from types import CodeType
    from typing import NoReturn

    from .messages import GuardPolicy, Missing, ObstacleKind, Report, Start, Thrown

FUTURE_FLAGS = sum({getattr(__future__, name).compiler_flag for name in __future__.all_feature_names[1:]})
IS_COROUTINE = 0x80
# As in model/kernel/messages.ts.
MOST_VISITS = 1000
LONGEST_TEXT = 100_000


class Stopped(BaseException):
    """mdrun has asked for the block to end."""


class Held(BaseException):
    """The block has met an obstacle."""


start: Start = json.loads(os.environ.pop("MDRUN_KERNEL"))
# The blocks' own `__main__`. The kernel's is kept, or its functions would lose their globals.
kernel_main = sys.modules["__main__"]
sys.modules["__main__"] = type(sys)("__main__")
scope = vars(sys.modules["__main__"])
scope.update(__builtins__=builtins, __loader__=kernel_main.__loader__)

files: set[str] = set()
report: Report = {}
guards: GuardPolicy | None = None
# These are set by the modules that are loaded on demand.
watch_secrets: Callable[[ast.AST], object] | None = None
missing_in: Callable[[BaseException], Missing | None] | None = None
futures = 0
loop: AbstractEventLoop | None = None


def parse(source: str | bytes, file: str, mode: str = "exec") -> ast.Module:
    flags = futures | PyCF_ALLOW_TOP_LEVEL_AWAIT | PyCF_ONLY_AST
    tree: ast.Module = compile(source, file, mode, flags, dont_inherit=True)
    return tree


def build(source: str | bytes | ast.Module, file: str, mode: str = "exec") -> CodeType:
    """Compiles with the __future__ imports of all earlier code."""
    global futures
    if watch_secrets:
        source = parse(source, file, mode) if isinstance(source, (str, bytes)) else source
        watch_secrets(source)
    code: CodeType = compile(source, file, mode, futures | PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    futures |= code.co_flags & FUTURE_FLAGS
    return code


def walk(top: ast.AST) -> list[ast.AST]:
    """As `ast.walk`, which imports collections each time, and would get the project's."""
    nodes = [top]
    for node in nodes:
        for field in node._fields:
            value = getattr(node, field, None)
            nodes += [one for one in (value if isinstance(value, list) else [value]) if isinstance(one, AST)]
    return nodes


def execute(code: CodeType) -> None:
    global loop
    if not code.co_flags & IS_COROUTINE:
        exec(code, scope)
        return
    with StandardLibrary():
        import asyncio

        loop = loop or asyncio.new_event_loop()
    loop.run_until_complete(eval(code, scope))


def describe(error: BaseException) -> Thrown:
    kind = type(error)
    names = [one.__name__ for one in kind.__mro__]
    names.insert(1, f"{kind.__module__}.{kind.__qualname__}")
    try:
        message = str(error)
    except Exception:
        message = ""
    thrown: Thrown = {"names": names, "message": message}
    missing = missing_in(error) if missing_in else None
    if missing:
        thrown["missing"] = missing
    return thrown


def hold(kind: ObstacleKind, subject: str) -> NoReturn:
    report.setdefault("obstacle", {"kind": kind, "subject": subject})
    raise Held
