"""Gives an example the project's package, and finds what else it lacks."""

from __future__ import annotations

import ast
import builtins
import os
import re
import sys

from . import history, state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from importlib.machinery import ModuleSpec

    from .messages import Missing, RunOrder

MARKS = ("pyproject.toml", "setup.py", "setup.cfg")
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


def project_folder() -> str:
    folder = state.start["documentFolder"]
    while folder != os.path.dirname(folder):
        if any(os.path.exists(os.path.join(folder, mark)) for mark in MARKS):
            return folder
        folder = os.path.dirname(folder)
    return state.start["startFolder"]


root = project_folder()
# The name by which the project's package is imported.
own: str | None = None
is_imported = False


def put_on_path() -> None:
    sys.path[1:1] = [one for one in (root, os.path.join(root, "src")) if os.path.isdir(one) and one not in sys.path]


def prepare(order: RunOrder, source: bytes) -> None:
    """Ends the block before it starts, if it is a fragment."""
    global own, is_imported
    code, holds = order["code"], order["examples"]["holdsFragments"]
    own, state.missing_in = code.get("ownName"), missing_in
    nodes = statements_of(order, source, holds)
    modules = [name for node in nodes for name in imported_by(node)]
    offer_exports(nodes, is_imported or own in modules)
    # The results before a missing name are worth checking.
    unknown = unknown_names(nodes, min((one["row"] for one in code["comments"]), default=sys.maxsize))
    # A block that changes the path may find more than is to be seen from here.
    absent = [] if b"sys.path" in source else [name for name in modules if name != own and not is_installed(name)]
    if holds and "inputs" not in code and (absent or unknown):
        check_exports(nodes, order["file"])
        state.hold("package" if absent else "name", (absent or unknown)[0])
    is_imported |= own in modules


def offer_exports(nodes: list[ast.stmt], has_import: bool) -> None:
    """Once a block has imported the package, only its own name is offered, and only to call something of it."""
    unknown = unknown_names(nodes)
    if has_import:
        unknown = [name for name in unknown if name == own and any(owner == own for owner, _ in method_calls(nodes))]
    if not (unknown and own and is_installed(own)):
        return
    package = __import__(own)
    exported = getattr(package, "__all__", [name for name in vars(package) if not name.startswith("_")])
    for name in unknown:
        if name in exported or name == own:
            state.scope[name] = getattr(package, name) if name in exported else package
            history.add(f"from {own} import {name}" if name in exported else f"import {own}")


def statements_of(order: RunOrder, source: bytes, holds: bool) -> list[ast.stmt]:
    code = order["code"]
    if "inputs" not in code:
        try:
            return ast.parse(source).body
        except (SyntaxError, ValueError) as error:
            return state.hold("syntax", str(getattr(error, "msg", error))) if holds else []
    # In a session, an input that lacks something stops the rest when it is reached.
    nodes: list[ast.stmt] = []
    for one in code["inputs"] if own else []:
        try:
            nodes += [] if one["want"].startswith("Traceback") else ast.parse(one["source"]).body
        except (SyntaxError, ValueError):
            continue
    return nodes


def imported_by(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name.split(".")[0] for alias in node.names]
    return [node.module.split(".")[0]] if isinstance(node, ast.ImportFrom) and node.module and not node.level else []


def find_spec(name: str) -> ModuleSpec | None:
    """importlib's functions for this import many modules, which a block would then not have to."""
    for folder, cached in list(sys.path_importer_cache.items()):
        if cached is None or not folder:
            del sys.path_importer_cache[folder]
        getattr(cached, "invalidate_caches", list)()
    for finder in sys.meta_path:
        spec = finder.find_spec(name, None) if hasattr(finder, "find_spec") else None
        if spec:
            return spec
    return None


def is_installed(name: str) -> bool:
    return name in sys.modules or find_spec(name) is not None


def unknown_names(nodes: list[ast.stmt], last_row: int = sys.maxsize) -> list[str]:
    """The names that the code reads at once, and that neither it nor an earlier block binds."""
    bound = set(state.scope) | set(vars(builtins))
    for node in (one for top in nodes for one in state.walk(top)):
        if isinstance(node, ast.alias):
            bound.add((node.asname or node.name).split(".")[0])
        elif isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            bound.add(node.id)
        bound.update(str(getattr(node, field, "")) for field in ("name", "rest"))
    read = dict.fromkeys(name for node in nodes if node.lineno <= last_row for name in read_at_once(node))
    return [] if "*" in bound else [name for name in read if name not in bound]


def read_at_once(statement: ast.AST) -> Iterator[str]:
    """What a `try` or a function lacks shows only if it is reached."""
    waiting = [statement]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Name):
            yield node.id
        elif isinstance(node, FUNCTIONS):
            waiting += reversed(getattr(node, "decorator_list", []))
        elif not isinstance(node, ast.Try):
            annotation = getattr(node, "annotation", None)
            waiting += reversed([child for child in ast.iter_child_nodes(node) if child is not annotation])


def method_calls(nodes: list[ast.stmt]) -> Iterator[tuple[str, ast.Attribute]]:
    for node in (one for top in nodes for one in state.walk(top)):
        called = node.func if isinstance(node, ast.Call) else None
        if isinstance(called, ast.Attribute) and isinstance(called.value, ast.Name):
            yield called.value.id, called


def is_in_project(file: str | None) -> bool:
    return bool(file and file.startswith(root + os.sep) and "site-packages" not in file[len(root) :])


def is_own(module: object) -> bool:
    return is_in_project(getattr(module, "__file__", None)) or getattr(module, "__name__", "").split(".")[0] == own


def check_exports(nodes: list[ast.stmt], file: str) -> None:
    """A block that is held back is still wrong if it asks the project's package for what that does not have."""
    names = dict(state.scope)
    for node in nodes:
        for name in imported_by(node):
            spec = None if name in sys.modules else find_spec(name)
            if name == own or is_own(sys.modules.get(name)) or (spec and is_in_project(spec.origin)):
                exec(compile(ast.Module([node], []), file, "exec", dont_inherit=True), names)
    for owner, called in method_calls(nodes):
        if isinstance(names.get(owner), type(sys)) and is_own(names[owner]):
            eval(compile(ast.Expression(called), file, "eval"), names)


def missing_in(error: BaseException) -> Missing | None:
    """What an error says is missing, if the document's own code asked for it."""
    entry = error.__traceback__
    while entry and entry.tb_next:
        entry = entry.tb_next
    is_from_block = entry is not None and entry.tb_frame.f_code.co_filename in state.files
    name = re.match(r"name '(\w+)' is not defined", str(error)) if isinstance(error, NameError) else None
    if name and is_from_block:
        return {"kind": "name", "name": name[1]}
    if isinstance(error, ModuleNotFoundError) and is_from_block and error.name and "." not in error.name:
        return None if error.name == own else {"kind": "package", "name": error.name}
    if isinstance(error, FileNotFoundError) and isinstance(error.filename, str):
        # A file that is missing from one of the project's own folders has more likely moved than been made up.
        folder = os.path.dirname(os.path.abspath(error.filename))
        has_moved = folder.startswith(os.getcwd() + os.sep) and os.path.isdir(folder)
        return None if has_moved else {"kind": "file", "name": error.filename}
    return None
