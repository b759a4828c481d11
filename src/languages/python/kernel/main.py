"""Starts the kernel. mdrun writes this file, with a call of `start` at its end that holds the others."""

import builtins
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType

PACKAGE = "_mdrun"
BUILTINS = dict(vars(builtins))


class Sources:
    """Finds and loads the kernel's modules. They are in memory, as a block may empty the temporary folder."""

    def __init__(self, sources: "dict[str, str]") -> None:
        self.sources = {PACKAGE: "", **{f"{PACKAGE}.{name}": text for name, text in sources.items()}}

    def find_spec(self, name: str, path: object = None, target: object = None) -> "ModuleSpec | None":
        if name not in self.sources or sys.__spec__ is None:
            return None
        # Importing this class would take from the project the name of importlib.
        return type(sys.__spec__)(name, self, is_package=name == PACKAGE)  # type: ignore[arg-type]

    def create_module(self, spec: object) -> None:
        return None

    def exec_module(self, module: "ModuleType") -> None:
        # A block may replace `open` or `print`, and leave them so.
        vars(module)["__builtins__"] = BUILTINS
        exec(compile(self.sources[module.__name__], "<mdrun>", "exec"), vars(module))


def start(sources: "dict[str, str]") -> None:
    sys.meta_path.append(Sources(sources))
    with __import__(f"{PACKAGE}.imports").imports.StandardLibrary():
        serve = __import__(f"{PACKAGE}.serve").serve
    serve.main()
