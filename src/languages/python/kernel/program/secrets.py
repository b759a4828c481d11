"""Tells mdrun each value that a block gives to a secret variable."""

from __future__ import annotations

import ast
import binascii
import builtins
import os

from . import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .messages import Secrets

names: list[str] = []
notes = -1


def watch(secrets: Secrets) -> None:
    global notes
    names.extend(secrets["names"])
    notes = os.open(secrets["file"], os.O_WRONLY | os.O_APPEND)
    original = os.putenv

    def putenv(name: str | bytes, value: str | bytes) -> None:
        if os.fsdecode(name) in names:
            note(value)
        original(name, value)

    vars(os)["putenv"], vars(builtins)["_mdrun_secret"] = putenv, note
    state.watch_secrets = NoteAssignments().visit


def note(value: object) -> None:
    if isinstance(value, (str, bytes, int)) and not isinstance(value, bool):
        os.write(notes, binascii.b2a_base64(value if isinstance(value, bytes) else os.fsencode(str(value))))


def note_variables() -> None:
    for name in names:
        note(state.scope.get(name))


class NoteAssignments(ast.NodeTransformer):
    def visit_Assign(self, node: ast.stmt) -> list[ast.stmt]:
        stored = [one.id for one in state.walk(node) if isinstance(one, ast.Name) and isinstance(one.ctx, ast.Store)]
        calls = [ast.parse(f"_mdrun_secret({name})").body[0] for name in stored if name in names]
        for one in (inner for call in calls for inner in state.walk(call)):
            ast.copy_location(one, node)
        return [node, *calls]

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        return self.visit_Assign(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> list[ast.stmt]:
        return self.visit_Assign(node) if node.value else [node]
