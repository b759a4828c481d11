"""Stops an unmarked example before it does what mdrun's policy forbids. It is no sandbox."""

from __future__ import annotations

import os
import re
import sys

from . import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .messages import GuardPolicy

# Which arguments of each audit event name what it changes.
WRITES = {
    **{f"os.{name}": [0] for name in ("chmod", "chown", "mkdir", "remove", "rmdir", "truncate")},
    "os.link": [1],
    "os.symlink": [1],
    "os.rename": [0, 1],
    "shutil.rmtree": [0],
}

roots: tuple[str, ...] | None = None


def use(policy: GuardPolicy | None, project: str) -> None:
    global roots
    if policy and roots is None:
        writes = policy.get("writes")
        named = {os.environ.get(name, "") for name in writes["variables"]} - {writes["home"]} if writes else set()
        folders = [project, *named, *(writes["folders"] if writes else [])]
        roots = tuple(os.path.realpath(folder) + os.sep for folder in folders if folder.strip(os.sep))
        sys.addaudithook(audit)
    state.guards = policy


def audit(event: str, args: tuple[Any, ...]) -> None:
    policy = state.guards
    if not policy:
        return
    if event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR):
        check_path(args[0], policy)
    elif event in WRITES:
        for at in WRITES[event]:
            check_path(args[at], policy)
    elif event == "socket.getaddrinfo":
        check_host(args[0], policy)
    elif event in ("socket.connect", "socket.sendto") and isinstance(args[1], tuple):
        check_host(args[1][0], policy)
    elif event in ("subprocess.Popen", "os.exec", "os.posix_spawn"):
        check_command(args[1], policy)
    elif event == "os.system":
        check_command(args[0], policy)


def check_path(given: object, policy: GuardPolicy) -> None:
    if not isinstance(given, (str, bytes, os.PathLike)) or "writes" not in policy:
        return
    path = os.fsdecode(given)
    # /dev/stdout is a link to wherever the output goes.
    is_harmless = os.path.abspath(path).startswith("/dev/") or "__pycache__" in path
    if not is_harmless and not (os.path.realpath(path) + os.sep).startswith(roots or ()):
        state.hold("write", path)


def check_host(given: object, policy: GuardPolicy) -> None:
    host = os.fsdecode(given) if isinstance(given, (str, bytes)) else ""
    if "hosts" in policy and not re.search(policy["hosts"], host, re.IGNORECASE):
        state.hold("connect", host)


def check_command(words: Any, policy: GuardPolicy) -> None:
    command = " ".join(map(os.fsdecode, words if isinstance(words, (list, tuple)) else [words]))
    if any(re.search(pattern, command) for pattern in policy["commands"]):
        state.hold("run", command)
