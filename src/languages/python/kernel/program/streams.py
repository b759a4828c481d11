"""Points the descriptors 0 to 2 where a block wants them, and writes the marks that divide its output."""

from __future__ import annotations

import builtins
import os
import sys
from _thread import RLock

from . import state
from .imports import StandardLibrary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .messages import Channel, RunOrder, Terminal


class Streams:
    def __init__(self, channel: Channel) -> None:
        self.mark_bytes = channel["mark"].encode()
        # Opened anew, as a child may make the descriptor that it inherits non-blocking.
        self.pipe = os.open(channel["stdout"], os.O_WRONLY)
        self.stderr = os.dup(2)
        self.pid, self.lock = os.getpid(), RLock()
        self.is_on_terminal = False
        # What was written to sys.stdout between each two marks, while that is listened to.
        self.heard: list[list[str]] = [[]]
        self.undo: list[Callable[[], object]] = []

    def enter(self, order: RunOrder) -> None:
        os.dup2(1 if order["mergesStreams"] else self.stderr, 2)
        self.heard = [[]]
        self.is_on_terminal = "terminal" in order
        if "terminal" in order:
            self.use_terminal(order["terminal"])
        if self.is_on_terminal or "inputs" in order["code"]:
            self.listen(sys.__stdout__, "write", lambda args, _: args[0])

    def leave(self) -> None:
        flush()
        while self.undo:
            self.undo.pop()()
        if self.is_on_terminal:
            state.report["pieces"] = ["".join(piece) for piece in self.heard]

    def mark(self) -> int:
        """Gives how many marks the block has written. A terminal gets none, as its screen would show them."""
        if os.getpid() != self.pid:
            return 0
        flush()
        with self.lock:
            self.heard.append([])
            if not self.is_on_terminal:
                os.write(self.pipe, self.mark_bytes)
            return len(self.heard) - 1

    def heard_between(self, start: int, end: int) -> str:
        return "".join(text for piece in self.heard[start:end] for text in piece)

    def listen(self, owner: object, name: str, text_of: Callable[[tuple[Any, ...], str], str]) -> None:
        """The object itself stays, so that code which has kept it is heard too."""
        original = getattr(owner, name)

        def listening(*args: Any, **named: Any) -> Any:
            result = original(*args, **named)
            if self.undo:
                self.heard[-1].append(text_of((*args, *named.values()), result))
            return result

        setattr(owner, name, listening)
        self.undo.append(lambda: setattr(owner, name, original))

    def use_terminal(self, terminal: Terminal) -> None:
        saved = [os.dup(fd) for fd in range(3)]
        variables = {name: os.environ.get(name) for name in terminal["environment"]}
        os.environ.update(terminal["environment"])
        device = os.open(terminal["path"], os.O_RDWR)
        for fd in range(3):
            os.dup2(device, fd)
        os.close(device)

        def leave() -> None:
            for fd, copy in enumerate(saved):
                os.dup2(copy, fd)
                os.close(copy)
            for name, value in variables.items():
                os.environ.pop(name, None) if value is None else os.environ.update({name: value})

        self.undo.append(leave)
        with StandardLibrary():
            import getpass
        # A session shows these prompts and what is typed at them, neither of which goes through sys.stdout.
        self.listen(builtins, "input", lambda args, typed: f"{args[0] if args else ''}{typed}\n")
        self.listen(getpass, "getpass", lambda args, _: f"{args[0] if args else 'Password: '}\n")
        self.listen(sys.__stdin__, "readline", lambda _, typed: typed)


def flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (AttributeError, OSError, ValueError):
            continue
