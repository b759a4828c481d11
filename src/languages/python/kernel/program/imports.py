"""Keeps apart what the kernel imports and what blocks do, as a project may have a json.py or a signal.py."""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType


def modules_in(folder: str) -> "set[str]":
    """Those that have the name of a standard one."""
    try:
        names = [name for name in os.listdir(folder or ".") if name.partition(".")[0] in STANDARD_NAMES]
    except OSError:
        return set()
    packages = {name for name in names if os.path.exists(os.path.join(folder, name, "__init__.py"))}
    return packages | {name.partition(".")[0] for name in names if name.endswith((".py", ".so"))}


if not getattr(sys.flags, "safe_path", False):
    # In place of the kernel's own folder. The second is a script's, which stays when a block changes the first.
    sys.path[:1] = ["", os.getcwd()]

OF_PROJECT = {"", os.getcwd(), *map(os.path.abspath, os.environ.get("PYTHONPATH", "").split(os.pathsep))}
STANDARD_PATH = [folder for folder in sys.path if folder not in OF_PROJECT]
STANDARD_NAMES = {
    name.partition(".")[0]
    for folder in STANDARD_PATH
    if folder.startswith(os.path.dirname(os.__file__)) and "-packages" not in folder and os.path.isdir(folder)
    for name in os.listdir(folder)
}
# No script could shadow these. A .pth file may have imported some from PYTHONPATH, which are not among them.
AT_START = {
    name
    for name, module in sys.modules.items()
    if (getattr(module, "__file__", None) or STANDARD_PATH[0]).startswith(tuple(STANDARD_PATH))
}

# What the kernel has imported. Most of it is in sys.modules too, as some modules must not be loaded twice.
imported: "dict[str, ModuleType]" = {}


def shadowed_names() -> "set[str]":
    """The standard modules in whose place a block would get one of the project."""
    names: set[str] = set()
    for folder in sys.path:
        if folder in STANDARD_PATH:
            break
        names |= modules_in(folder)
    return names - AT_START


def take(names: "set[str]") -> "dict[str, ModuleType]":
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in names}


def give_way() -> None:
    """Forgets the kernel's modules whose names the project has, which may have changed since the last block."""
    shadowed = shadowed_names()
    for name, module in imported.items():
        if name.partition(".")[0] in shadowed and sys.modules.get(name) is module:
            del sys.modules[name]


class StandardLibrary:
    """Inside a `with` of this, imports do not find the project's modules."""

    def __enter__(self) -> None:
        self.path, self.shadowed = sys.path, shadowed_names()
        self.hidden = take(self.shadowed)
        if self.shadowed:
            sys.path = list(STANDARD_PATH)
            sys.modules.update({name: one for name, one in imported.items() if name.partition(".")[0] in self.shadowed})
        self.before = set(sys.modules)

    def __exit__(self, *_: object) -> None:
        imported.update({name: one for name, one in list(sys.modules.items()) if name not in self.before})
        take(self.shadowed)
        sys.modules.update(self.hidden)
        sys.path = self.path
