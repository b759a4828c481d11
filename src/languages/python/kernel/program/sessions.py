"""Runs the inputs of a `>>>` session, and has doctest judge their answers."""

from __future__ import annotations

import re

from . import history, state
from .imports import StandardLibrary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, ModuleType

    from .messages import Input, Output, Visit
    from .streams import Streams

OPTIONS = re.compile(r"#\s*doctest:\s*([^\n'\"]*)$", re.MULTILINE)

# The inputs of the last session.
by_line: dict[int, Input] = {}
loaded: list[ModuleType] = []


def run(inputs: list[Input], file: str, streams: Streams) -> None:
    by_line.clear()
    visits = state.report["visits"] = []
    for one in inputs:
        by_line[one["line"]] = one
        start, error = streams.mark(), run_input(one, file)
        end = streams.mark()
        visit = judged(one, streams.heard_between(start, end), error)
        visits.append({**visit, "from": start, "to": end})


def compare_again(outputs: list[Output]) -> list[Visit]:
    return [{**judged(by_line[one["line"]], one["printed"], None), "from": 0, "to": 0} for one in outputs]


def run_input(one: Input, file: str) -> BaseException | None:
    try:
        with history.Running(file, one["source"], row=one["row"]):
            state.execute(moved(state.build(one["source"], file, "single"), one["row"]))
    except (state.Stopped, state.Held):
        raise
    except BaseException as error:
        return error
    return None


def moved(code: CodeType, rows: int) -> CodeType:
    """So that a later failure in a function names its line in the block."""
    constants = tuple(moved(one, rows) if isinstance(one, type(code)) else one for one in code.co_consts)
    return code.replace(co_firstlineno=code.co_firstlineno + rows, co_consts=constants)


def judged(one: Input, printed: str, error: BaseException | None) -> Visit:
    printed += "\n" if printed and not printed.endswith("\n") else ""
    visit: Visit = {"line": one["line"], "printed": printed[: state.LONGEST_TEXT]}
    if error is None:
        return {**visit, "isEqual": accepts(one, one["want"], printed)}
    value = last_lines(error)
    return {**visit, "isEqual": is_expected(one, value), "error": state.describe(error), "value": value}


def doctest() -> ModuleType:
    """It takes long to load, and a session whose answers are exact does without."""
    if not loaded:
        with StandardLibrary():
            loaded.append(__import__("doctest"))
    return loaded[0]


def flags_of(one: Input) -> int:
    flags: int = doctest().ELLIPSIS
    for option in " ".join(OPTIONS.findall(one["source"])).replace(",", " ").split():
        flag = doctest().OPTIONFLAGS_BY_NAME.get(option[1:], 0)
        flags = flags | flag if option[0] == "+" else flags & ~flag
    return flags


def accepts(one: Input, want: str, got: str) -> bool:
    """Editors strip spaces at the ends of lines, so unlike doctest this does not ask for them."""
    pairs = [(want, got), (stripped(want), stripped(got))]
    if any(wanted == given for wanted, given in pairs):
        return True
    return any(doctest().OutputChecker().check_output(*pair, flags_of(one)) for pair in pairs)


def stripped(text: str) -> str:
    return "\n".join(line.rstrip(" \t\r") for line in text.split("\n"))


def last_lines(error: BaseException) -> str:
    with StandardLibrary():
        import traceback

        lines = traceback.format_exception_only(type(error), error)
    if isinstance(error, SyntaxError):
        lines = lines[next(at for at, line in enumerate(lines) if not line.startswith(" ")) :]
    return "".join(lines)


def is_expected(one: Input, got: str) -> bool:
    shown = doctest().DocTestParser._EXCEPTION_RE.match(one["want"])
    if not shown:
        return False
    if accepts(one, shown["msg"], got):
        return True
    want_name, got_name = (doctest()._strip_exception_details(text) for text in (shown["msg"], got))
    return bool(flags_of(one) & doctest().IGNORE_EXCEPTION_DETAIL) and accepts(one, want_name, got_name)
