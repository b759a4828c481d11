# The part of the Python kernel that gives an example the project's package, and finds what else it lacks.
# It is given `kernel`.
import ast, builtins, importlib, importlib.util, os, re, sys

MARKS = ("pyproject.toml", "setup.py", "setup.cfg")
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
state = {"own": None, "is_imported": False}


def project_folder():
    folder = kernel.settings["documentFolder"]
    while folder != os.path.dirname(folder):
        if any(os.path.exists(os.path.join(folder, mark)) for mark in MARKS):
            return folder
        folder = os.path.dirname(folder)
    return kernel.settings["startFolder"]


root = project_folder()
sys.path[1:1] = [folder for folder in (root, os.path.join(root, "src")) if os.path.isdir(folder)]


def prepare(order, source):
    """Ends the block before it starts, if it is a fragment."""
    state["own"] = own = re.sub(r"[-.]", "_", order["examples"].get("pythonName") or "").lower() or None
    holds = order["examples"]["holdsFragments"]
    nodes = statements_of(order, source, holds)
    modules = [name for node in nodes for name in imported_by(node)]
    unknown = unknown_names(nodes)
    if unknown and own and own not in modules and not state["is_imported"] and is_installed(own):
        package = importlib.import_module(own)
        exported = getattr(package, "__all__", [name for name in vars(package) if not name.startswith("_")])
        kernel.scope.update({name: getattr(package, name) for name in unknown if name in exported})
        kernel.scope.update({own: package} if own in unknown and own not in exported else {})
        unknown = [name for name in unknown if name not in kernel.scope]
    # The results before a missing name are worth checking.
    first_result = min([one["row"] for one in order.get("results", [])] or [float("inf")])
    unknown = [name for name in unknown_names(nodes, first_result) if name in unknown]
    # A block that changes the path may find more than is to be seen from here.
    absent = [] if b"sys.path" in source else [name for name in modules if name != own and not is_installed(name)]
    if holds and "inputs" not in order and (absent or unknown):
        check_exports(nodes, order)
        why = "imports %s, which is not installed" if absent else "uses %s, which no block that ran defines"
        kernel.hold("fragment", "it " + why % (absent or unknown)[0])
    state["is_imported"] |= own in modules


def statements_of(order, source, holds):
    if "inputs" not in order:
        try:
            return ast.parse(source).body
        except (SyntaxError, ValueError) as error:
            return kernel.hold("fragment", "it does not parse: %s" % getattr(error, "msg", error)) if holds else []
    # In a session, an input that lacks something stops the rest when it is reached.
    nodes = []
    for one in order["inputs"] if state["own"] else []:
        try:
            nodes += [] if one["want"].startswith("Traceback") else ast.parse(one["source"]).body
        except (SyntaxError, ValueError):
            pass
    return nodes


def imported_by(node):
    if isinstance(node, ast.Import):
        return [alias.name.split(".")[0] for alias in node.names]
    return [node.module.split(".")[0]] if isinstance(node, ast.ImportFrom) and not node.level else []


def is_installed(name):
    importlib.invalidate_caches()
    return name in sys.modules or importlib.util.find_spec(name) is not None


def unknown_names(nodes, last_row=float("inf")):
    """The names that the code reads at once, and that neither it nor an earlier block binds."""
    bound, read = set(kernel.scope) | set(vars(builtins)), []
    for node in (one for top in nodes for one in ast.walk(top)):
        if isinstance(node, ast.alias):
            bound.add((node.asname or node.name).split(".")[0])
        elif isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            bound.add(node.id)
        bound.update(str(getattr(node, field, "")) for field in ("name", "rest"))

    def visit(node):
        if isinstance(node, ast.Name):
            read.append(node.id)
        # What a `try` or a function lacks shows only if it is reached.
        elif isinstance(node, FUNCTIONS):
            for decorator in getattr(node, "decorator_list", []):
                visit(decorator)
        elif not isinstance(node, ast.Try):
            for child in ast.iter_child_nodes(node):
                if child is not getattr(node, "annotation", None):
                    visit(child)

    for node in nodes:
        if node.lineno <= last_row:
            visit(node)
    return [] if "*" in bound else [name for name in dict.fromkeys(read) if name not in bound]


def is_own(module):
    file = getattr(module, "__file__", None) or ""
    is_in_project = file.startswith(root + os.sep) and "site-packages" not in file[len(root) :]
    return is_in_project or getattr(module, "__name__", "").split(".")[0] == state["own"]


def check_exports(nodes, order):
    """A block that is held back is still wrong if it asks the project's package for what that does not have."""
    names = dict(kernel.scope)
    for node in nodes:
        specs = [importlib.util.find_spec(name) for name in imported_by(node) if name not in sys.modules]
        origins = [spec.origin or "" for spec in specs if spec]
        is_local = any(origin.startswith(root + os.sep) and "site-packages" not in origin for origin in origins)
        if is_local or any(name == state["own"] or is_own(sys.modules.get(name)) for name in imported_by(node)):
            exec(compile(ast.Module([node], []), order["file"], "exec"), names)
    for node in (one for top in nodes for one in ast.walk(top)):
        called = node.func if isinstance(node, ast.Call) else None
        owner = names.get(getattr(getattr(called, "value", None), "id", None))
        if isinstance(called, ast.Attribute) and isinstance(owner, type(sys)) and is_own(owner):
            eval(compile(ast.Expression(called), order["file"], "eval"), names)


def missing_in(error):
    """What an error says is missing, if the document's own code asked for it."""
    entry = error.__traceback__
    while entry and entry.tb_next:
        entry = entry.tb_next
    is_from_block = entry is not None and entry.tb_frame.f_code.co_filename in kernel.files
    name = re.match(r"name '(\w+)' is not defined", str(error))
    if isinstance(error, NameError) and name and is_from_block:
        return {"kind": "name", "name": name.group(1)}
    if isinstance(error, ModuleNotFoundError) and is_from_block and "." not in (error.name or "."):
        return None if error.name == state["own"] else {"kind": "package", "name": error.name}
    if isinstance(error, FileNotFoundError) and isinstance(error.filename, str):
        # A file that is missing from one of the project's own folders has more likely moved than been made up.
        folder = os.path.dirname(os.path.abspath(error.filename))
        has_moved = folder.startswith(os.getcwd() + os.sep) and os.path.isdir(folder)
        return None if has_moved else {"kind": "file", "name": error.filename}
    return None
