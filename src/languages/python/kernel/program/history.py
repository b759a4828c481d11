"""Remembers the code that has run, for the workers of multiprocessing that do not fork."""

from __future__ import annotations

import sys

from .imports import StandardLibrary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType, TracebackType
    from typing import Any

earlier: list[Running] = []
current: Running | None = None


class Running:
    """A `with` around a block, or around an input that starts at a `row` of its session."""

    def __init__(self, file: str, source: str | bytes, row: int | None = None) -> None:
        self.file, self.source, self.row = file, source, row
        # The statements that end before this line have run.
        self.end = sys.maxsize

    def __enter__(self) -> None:
        global current
        current = self

    def __exit__(self, kind: object, error: object, entry: TracebackType | None) -> None:
        while entry and entry.tb_frame.f_code.co_filename != self.file:
            entry = entry.tb_next
        if error is not None:
            self.end = entry.tb_lineno if entry else 0
        earlier.append(self)


def add(source: str) -> None:
    earlier.append(Running("<mdrun>", source))


class SpawnFinder:
    """Waits for multiprocessing.spawn to be imported, which tells each worker the file to run as its `__main__`."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name != "multiprocessing.spawn":
            return None
        specs = (finder.find_spec(name, path) for finder in sys.meta_path if finder is not self)
        spec = next(filter(None, specs), None)
        if spec and spec.loader:
            load = spec.loader.exec_module

            def exec_module(module: ModuleType) -> None:
                load(module)
                redirect(module)

            vars(spec.loader)["exec_module"] = exec_module
        return spec


def redirect(spawn: ModuleType) -> None:
    original = spawn.get_preparation_data

    def get_preparation_data(name: str) -> dict[str, Any]:
        data: dict[str, Any] = original(name)
        if current and "init_main_from_path" in data:
            with StandardLibrary():
                from . import workers
            data["init_main_from_path"] = workers.main_file(current, earlier)
        return data

    vars(spawn)["get_preparation_data"] = get_preparation_data


sys.meta_path.insert(0, SpawnFinder())
