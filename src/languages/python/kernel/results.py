# The part of the Python kernel that notes what code gives where the document shows a result. It is given `kernel`.
import ast, builtins, io, re, sys

MOST_VISITS = 1000
LONGEST_TEXT = 100000
OPTIONS = re.compile(r"#\s*doctest:\s*([^\n'\"]*)$", re.MULTILINE)
BUILDERS = {"set", "frozenset", "dict", "list", "tuple", "range", "float", "bytes", "bytearray", "datetime", "date"}


def run(order, source):
    kernel.report["results"] = seen = []
    if "inputs" in order:
        for one in order["inputs"]:
            seen.append(run_input(one, order["file"]))
        return
    tree = kernel.build(source, order["file"], "exec", ast.PyCF_ONLY_AST)
    tree = instrument(kernel.watch(tree) if kernel.watch else tree, order["results"])
    code = kernel.build(tree, order["file"], "exec")
    builtins._mdrun_results = observer = Observer(seen)
    sys.stdout = tee = Tee(sys.stdout, observer.log)
    try:
        kernel.execute(code)
    finally:
        if sys.stdout is tee:
            sys.stdout = tee.stream


def run_input(one, file):
    """One `>>>` of a session, judged as doctest does."""
    stdout, error = sys.stdout, None
    sys.stdout = captured = io.StringIO()
    try:
        kernel.execute(compile_input(one, file))
    except kernel.endings:
        raise
    except BaseException as caught:
        error = caught
    finally:
        sys.stdout = stdout
    got = captured.getvalue()
    got += "\n" if got and not got.endswith("\n") else ""
    stdout.write(got.encode("utf-8", "replace").decode())
    visit = {"line": one["line"], "printed": got[:LONGEST_TEXT]}
    if error is None:
        return dict(visit, isEqual=got == one["want"] or doctest_accepts(one, one["want"], got))
    return dict(visit, isEqual=is_expected(error, one), error=kernel.describe(error), value=last_lines(error))


def compile_input(one, file):
    code = kernel.build(one["source"], file, "single", ast.PyCF_ONLY_AST if kernel.watch else 0)
    if kernel.watch:
        return kernel.build(ast.increment_lineno(kernel.watch(code), one["row"]), file, "single")
    return moved(code, one["row"])


def moved(code, rows):
    """So that a later failure in a function names its line in the block."""
    constants = tuple(moved(one, rows) if isinstance(one, type(code)) else one for one in code.co_consts)
    return code.replace(co_firstlineno=code.co_firstlineno + rows, co_consts=constants)


def flags_of(one):
    import doctest

    flags = doctest.ELLIPSIS
    for option in " ".join(OPTIONS.findall(one["source"])).replace(",", " ").split():
        flag = doctest.OPTIONFLAGS_BY_NAME.get(option[1:], 0)
        flags = flags | flag if option[0] == "+" else flags & ~flag
    return flags


def doctest_accepts(one, want, got):
    import doctest

    return doctest.OutputChecker().check_output(want, got, flags_of(one))


def last_lines(error):
    import traceback

    lines = traceback.format_exception_only(type(error), error)
    if isinstance(error, SyntaxError):
        lines = lines[next(at for at, line in enumerate(lines) if not line.startswith(" ")) :]
    return "".join(lines)


def is_expected(error, one):
    import doctest

    shown = doctest.DocTestParser._EXCEPTION_RE.match(one["want"])
    if not shown:
        return False
    want, got = shown.group("msg"), last_lines(error)
    if doctest_accepts(one, want, got):
        return True
    names = [doctest._strip_exception_details(text) for text in (want, got)]
    return bool(flags_of(one) & doctest.IGNORE_EXCEPTION_DETAIL) and doctest_accepts(one, *names)


def instrument(tree, results):
    """Puts each statement that has a result into a `with` that watches it."""
    ending = {}
    for parent in ast.walk(tree):
        for field in ("body", "orelse", "finalbody"):
            body = getattr(parent, field, None)
            for at, node in enumerate(body if isinstance(body, list) else []):
                ending.setdefault(node.end_lineno, []).append((node, body, at))
    for result in results:
        found = [one for one in ending.get(result["row"], []) if not is_secret_note(one[0])]
        # A comment at a loop's own indent is about the loop; any other is about the last statement.
        aligned = [one for one in found if one[0].col_offset == result.get("indent") and hasattr(one[0], "body")]
        for node, body, at in aligned[:1] or found[-1:]:
            if not isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.ImportFrom)):
                body[at] = watched(node, result, body is tree.body)
    return tree


def is_secret_note(node):
    return getattr(getattr(getattr(node, "value", None), "func", None), "id", "") == "_mdrun_secret"


def watched(node, result, is_top_level):
    def located(source):
        parsed = ast.parse(source).body[0]
        for one in ast.walk(parsed):
            ast.copy_location(one, node)
        return parsed

    def told(value, is_logged=False):
        call = located("_mdrun_results.value(%d, 0, %s, %s)" % (result["line"], expected(result["text"]), is_logged))
        call.value.args[1] = value
        return call

    # Further in, the code around it may be there to catch what it raises.
    catches = result["throws"] or (is_top_level and isinstance(node, ast.Expr))
    wrapper = located("with _mdrun_results.watch(%d, %s): pass" % (result["line"], catches))
    wrapper.body = [node]
    target = getattr(node, "target", None) or getattr(node, "targets", [None])[0]
    if isinstance(node, ast.Expr) and is_print(node.value):
        node.value.args[0] = told(node.value.args[0], True).value
    elif isinstance(node, ast.AugAssign) and isinstance(target, ast.Name):
        wrapper.body.append(told(located(target.id).value))
    elif isinstance(node, (ast.Expr, ast.Assign, ast.AnnAssign, ast.Return)) and node.value:
        node.value = told(node.value).value
    return wrapper


def is_print(node):
    is_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "print"
    return is_call and len(node.args) == 1 and not isinstance(node.args[0], ast.Starred)


def expected(text):
    """Source that gives the shown value. It may build an object, but not call the document's functions."""
    try:
        nodes = list(ast.walk(ast.parse("(%s\n)" % text, mode="eval")))
    except (SyntaxError, ValueError):
        return "None"
    called = [getattr(one.func, "id", getattr(one.func, "attr", "")) for one in nodes if isinstance(one, ast.Call)]
    has_effect = any(isinstance(one, (ast.Await, ast.Yield, ast.YieldFrom, ast.NamedExpr)) for one in nodes)
    is_safe = not has_effect and all(name in BUILDERS or name[:1].isupper() for name in called)
    return "lambda: (%s\n)" % text if is_safe else "None"


def is_equal(actual, shown):
    """As `==`, but True is not 1."""
    if isinstance(actual, bool) != isinstance(shown, bool) or not actual == shown:
        return False
    if isinstance(shown, dict):
        return all(is_equal(actual[key], shown[key]) for key in shown)
    return all(map(is_equal, actual, shown)) if isinstance(shown, (list, tuple)) else True


def or_nothing(work):
    try:
        return work()
    except Exception:
        return None


class Tee:
    def __init__(self, stream, log):
        self.stream, self.log = stream, log

    def write(self, text):
        self.log.append(text)
        return self.stream.write(text)

    def __getattr__(self, name):
        return getattr(self.stream, name)


class Observer:
    def __init__(self, seen):
        self.seen, self.log, self.facts, self.visits, self.claimed = seen, [], {}, {}, 0

    def watch(self, line, catches):
        return Visit(self, line, catches)

    def value(self, line, value, shown, is_logged):
        spelled = [(or_nothing(lambda: spell(value)) or "")[:LONGEST_TEXT] for spell in (repr, str)]
        self.facts[line] = {
            "isEqual": bool(shown and or_nothing(lambda: is_equal(value, shown()))),
            "isLogged": is_logged,
            "isText": isinstance(value, str),
            "value": spelled[0],
            "spellings": spelled[1:],
            "types": [type(value).__name__],
        }
        return value


class Visit:
    def __init__(self, observer, line, catches):
        self.observer, self.line, self.catches = observer, line, catches

    def __enter__(self):
        self.start = len(self.observer.log)

    def __exit__(self, kind, error, _):
        observer = self.observer
        facts = observer.facts.pop(self.line, {})
        is_caught = self.catches and isinstance(error, Exception)
        if error is not None and not is_caught:
            return False
        printed, since = ("".join(observer.log[at:])[:LONGEST_TEXT] for at in (self.start, observer.claimed))
        observer.claimed = len(observer.log)
        observer.visits[self.line] = observer.visits.get(self.line, 0) + 1
        if observer.visits[self.line] <= MOST_VISITS:
            facts = {"error": kernel.describe(error)} if is_caught else facts
            observer.seen.append(dict(facts, line=self.line, printed=printed, nearby=[since] if since else []))
        return is_caught
