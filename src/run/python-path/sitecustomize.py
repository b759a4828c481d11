"""Every Python that a step starts imports this from PYTHONPATH, after its .pth files. mdrun adds a call at the end."""

import os
import sys

TYPE_CHECKING = False  # Importing `typing` would slow every start.
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from typing import Any, Callable


def add_own_package(folders: "list[str]") -> None:
    """After the standard library, as an installed package is, and before an installed version."""
    sites = [at for at, path in enumerate(sys.path) if path.endswith(("site-packages", "dist-packages"))]
    first = sites[0] if sites else len(sys.path)
    sys.path[first:first] = [folder for folder in folders if os.path.isdir(folder)]
    hand_over()


def import_from_copy(root: str, mirror: str) -> None:
    """An editable install in an environment that was not copied names the real project."""

    def move(path: str) -> str:
        real = os.path.realpath(path)
        is_in_project = os.path.isabs(path) and (real + os.sep).startswith(root + os.sep)
        # The temporary folder may lie in the project, and a large environment's packages are not in the copy.
        is_moved = is_in_project and not real.startswith(mirror) and os.path.exists(mirror + real)
        return mirror + real if is_moved and not real.endswith("site-packages") else path

    chosen = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    sys.path[:] = [path if path in chosen else move(path) for path in sys.path]
    for name, module in list(sys.modules.items()):
        names = getattr(module, "__dict__", {})
        # setuptools' namespace packages: those made by a .pth file, and those that its finder lists.
        lists = [names.get("__path__")]
        if name.startswith("__editable__"):
            names.get("MAPPING", {}).update({key: move(path) for key, path in names.get("MAPPING", {}).items()})
            lists += names.get("NAMESPACES", {}).values()
        for paths in lists:
            if isinstance(paths, list):
                paths[:] = map(move, paths)
    for finder in sys.meta_path:
        if not finder.__module__.startswith("_frozen_importlib") and hasattr(finder, "find_spec"):
            move_findings(finder, move)
    hand_over()


def move_findings(finder: "Any", move: "Callable[[str], str]") -> None:
    find_spec = finder.find_spec

    def find_moved(name: str, *args: object, **options: object) -> "ModuleSpec | None":
        spec: "ModuleSpec | None" = find_spec(name, *args, **options)
        if spec is None or not spec.origin or move(spec.origin) == spec.origin:
            return spec
        from importlib.util import spec_from_file_location

        folders = spec.submodule_search_locations
        moved = None if folders is None else [move(folder) for folder in folders]
        return spec_from_file_location(name, move(spec.origin), submodule_search_locations=moved)

    try:
        finder.find_spec = staticmethod(find_moved) if isinstance(finder, type) else find_moved
    except (AttributeError, TypeError):
        pass  # A compiled finder cannot be changed.


def hand_over() -> None:
    """Runs the sitecustomize that this one hides, if there is one."""
    sys.path[:] = [path for path in sys.path if path != os.path.dirname(__file__)]
    this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError as error:
        if error.name != __name__:
            raise
    finally:
        sys.modules.setdefault(__name__, this)
