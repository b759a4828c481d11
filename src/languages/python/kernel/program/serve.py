"""Takes mdrun's orders, and runs each block as a script that leaves the process to the next."""

from __future__ import annotations

import atexit
import binascii
import gc
import io
import os
import signal
import sys
import time
from json import dumps, load, loads
from os import write

from . import history, state
from .imports import StandardLibrary, give_way
from .streams import Streams

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .messages import Channel, Order, RunOrder

# A thread that is still running then is a server for the steps that follow.
THREAD_SECONDS = 3
TIMED_OUT = 124
SCRIPT = os.path.abspath("mdrun_block.py")


def main() -> None:
    # The file's name is another in each run, and would show in a program's usage.
    sys.argv[:] = ["-c"]
    channel = state.start["channel"]
    if isinstance(channel, str):
        sys.exit(run(read_json(channel), None))
    serve(channel)


def serve(channel: Channel) -> None:
    own_pid = os.getpid()
    streams = Streams(channel)
    status_pipe = os.open(channel["status"], os.O_WRONLY)
    if "secrets" in channel:
        with StandardLibrary():
            from . import secrets
        secrets.watch(channel["secrets"])
    say(status_pipe, channel["token"], f"pid {own_pid}")
    with open(channel["control"], "rb") as control:
        for line in control:
            order: Order = loads(line)
            if order["kind"] == "stored":
                order = read_json(order["file"])
            state.report, status = {}, 0
            if order["kind"] == "run":
                status = run_on(streams, order)
            elif order["kind"] == "compare":
                from . import sessions

                state.report["visits"] = sessions.compare_again(order["outputs"])
            else:
                break
            if os.getpid() != own_pid:
                os._exit(status)
            if "secrets" in channel:
                secrets.note_variables()
            report = binascii.b2a_base64(dumps(state.report).encode()).decode().rstrip("=\n")
            say(status_pipe, channel["token"], f"done {status} report={report}")
    # Python now ends by itself, unless a thread that serves for ever holds it up.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(THREAD_SECONDS)


def read_json(path: str) -> Any:
    with open(path, "rb") as file:
        return load(file)


def say(pipe: int, token: str, message: str) -> None:
    """In small writes, since on macOS a large one to a named pipe may never wake its reader."""
    line = f"{token} {message}\n".encode()
    written = 0
    while written < len(line):
        written += write(pipe, line[written : written + 4096])


def run_on(streams: Streams, order: RunOrder) -> int:
    streams.enter(order)
    status = run(order, streams)
    if order["isLast"]:
        end_as_a_script()
    streams.leave()
    return status


def run(order: RunOrder, streams: Streams | None) -> int:
    state.files.add(order["file"])
    try:
        signal.signal(signal.SIGVTALRM, stop)
        evaluate(order, streams)
        return 0
    except BaseException as error:
        signal.signal(signal.SIGVTALRM, signal.SIG_IGN)
        state.guards = None
        return end_with(error)
    finally:
        state.guards = None
        signal.signal(signal.SIGVTALRM, signal.SIG_IGN)


def stop(*_: object) -> None:
    raise state.Stopped


def evaluate(order: RunOrder, streams: Streams | None) -> None:
    file, code = order["file"], order["code"]
    with open(file, "rb") as opened:
        source = opened.read()
    # A block that looks for its own folder means the project's, where a reader would have saved it.
    wants_folder = b"__file__" in source and any(word in source for word in (b"dirname", b".parent", b"with_name"))
    state.scope["__file__"] = SCRIPT if wants_folder else file
    if "examples" in order:
        with StandardLibrary():
            from . import examples, guards
        examples.put_on_path()
        give_way()
        examples.prepare(order, source)
        guards.use(order.get("guards"), examples.root)
    give_way()
    if streams and "inputs" in code:
        with StandardLibrary():
            from . import sessions
        sessions.run(code["inputs"], file, streams)
        return
    with history.Running(file, source):
        if streams and code["comments"]:
            with StandardLibrary():
                from . import results
            results.run(source, file, code["comments"], streams)
        else:
            state.execute(state.build(source, file))


def end_with(error: BaseException) -> int:
    """Says what Python would of an exception that nothing caught, and gives the status."""
    entry = error.__traceback__
    # The first frames are the kernel's.
    while entry and entry.tb_frame.f_code.co_filename not in state.files:
        entry = entry.tb_next
    error.__traceback__ = entry
    state.report.update({"places": places_of(error), "trace": ""})
    if isinstance(error, (state.Stopped, state.Held)):
        return TIMED_OUT if isinstance(error, state.Stopped) else 0
    if not isinstance(error, SystemExit) or error.code:
        state.report["error"] = state.describe(error)
    if not isinstance(error, SystemExit):
        try:
            sys.excepthook(type(error), error, entry)
        except BaseException:
            sys.__excepthook__(type(error), error, entry)
    elif error.code is None or isinstance(error.code, int):
        return (error.code or 0) & 255
    else:
        print(error.code, file=sys.stderr)
    return 1


def places_of(error: BaseException) -> list[str]:
    places, entry = [], error.__traceback__
    while entry:
        places.append((entry.tb_frame.f_code.co_filename, entry.tb_lineno))
        entry = entry.tb_next
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno or 0))
    return [f"{file}:{line}" for file, line in reversed(places) if file in state.files]


def end_as_a_script() -> None:
    """What Python does at its end, as far as that leaves the process fit for a retry."""
    threading, deadline = sys.modules.get("threading"), time.monotonic() + THREAD_SECONDS
    for thread in getattr(threading, "enumerate", list)():
        is_idle = thread.name.startswith(("ThreadPoolExecutor", "asyncio_"))
        if threading and not (thread.daemon or is_idle or thread is threading.current_thread()):
            thread.join(max(deadline - time.monotonic(), 0))
    atexit._run_exitfuncs()
    for one in gc.get_objects():
        if type(one) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            try:
                one.flush()
            except (OSError, ValueError):
                continue
