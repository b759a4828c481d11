# Runs a document's Python blocks one after another in one __main__. See LiveProcess for the protocol.
def __mdrun_serve():
    import __future__, _ast, atexit, binascii, json, os, signal, sys, types

    settings = json.loads(os.environ.pop("MDRUN_KERNEL"))
    scope = sys.modules["__main__"].__dict__
    del scope["__mdrun_serve"]
    FUTURE_FLAGS = sum({getattr(__future__, name).compiler_flag for name in __future__.all_feature_names[1:]})
    IS_COROUTINE = 0x80
    # A thread that is still running then is a server for the steps that follow.
    THREAD_SECONDS = 3
    files, parts = set(), {}

    class Stopped(BaseException):
        pass

    class Held(BaseException):
        pass

    def stop(*_):
        raise Stopped()

    def part(path):
        if path not in parts:
            parts[path] = module = types.ModuleType("mdrun")
            module.kernel = kernel
            with open(path, "rb") as source:
                exec(compile(source.read(), "<mdrun>", "exec"), module.__dict__)
        return parts[path]

    def build(source, file, mode, flags=0):
        """Compiles with the __future__ imports of all earlier code."""
        flags |= kernel.futures | getattr(_ast, "PyCF_ALLOW_TOP_LEVEL_AWAIT", 0)
        code = compile(source, file, mode, flags, True)
        kernel.futures |= getattr(code, "co_flags", 0) & FUTURE_FLAGS
        return code

    def execute(code):
        if not code.co_flags & IS_COROUTINE:
            return exec(code, scope)
        import asyncio

        kernel.loop = kernel.loop or asyncio.new_event_loop()
        kernel.loop.run_until_complete(eval(code, scope))

    def describe(error):
        names = [kind.__name__ for kind in type(error).__mro__]
        names.insert(1, "%s.%s" % (type(error).__module__, type(error).__qualname__))
        missing = kernel.examples and kernel.examples.missing_in(error)
        return {"names": names, "message": str(error), "missing": missing}

    def hold(kind, why):
        kernel.report.setdefault("held", {"kind": kind, "why": why})
        raise Held()

    # What the parts that are loaded on demand may use.
    kernel = types.SimpleNamespace(
        settings=settings, scope=scope, files=files, build=build, execute=execute, describe=describe, hold=hold,
        endings=(Stopped, Held), futures=0, loop=None, examples=None, guards=None, report={}, watch=None,
    )

    def places():
        """The lines of the document's blocks that the exception in hand came through, innermost first."""
        found, entry = [], sys.exc_info()[2]
        while entry:
            file = entry.tb_frame.f_code.co_filename
            if file in files:
                found.insert(0, "%s:%s" % (os.path.basename(file), entry.tb_lineno))
            entry = entry.tb_next
        return ",".join(found)

    def watch_secrets(names, file):
        import ast, builtins

        notes = os.open(file, os.O_WRONLY | os.O_APPEND)

        def note(value):
            if isinstance(value, (str, bytes, int)) and not isinstance(value, bool):
                os.write(notes, binascii.b2a_base64(value if isinstance(value, bytes) else os.fsencode(str(value))))

        def putenv(name, value, original=os.putenv):
            if os.fsdecode(name) in names:
                note(value)
            original(name, value)

        class Watch(ast.NodeTransformer):
            def visit_Assign(self, node):
                stored = [one.id for one in ast.walk(node) if isinstance(one, ast.Name) and isinstance(one.ctx, ast.Store)]
                calls = [ast.parse("_mdrun_secret(%s)" % name).body[0] for name in stored if name in names]
                for one in (inner for call in calls for inner in ast.walk(call)):
                    ast.copy_location(one, node)
                return [node] + calls

            visit_AugAssign = visit_Assign

            def visit_AnnAssign(self, node):
                return self.visit_Assign(node) if node.value else node

        os.putenv, builtins._mdrun_secret = putenv, note
        kernel.watch = lambda tree: Watch().visit(tree)
        return lambda: [note(scope.get(name)) for name in names]

    def evaluate(order):
        with open(order["file"], "rb") as file:
            source = file.read()
        scope["__file__"] = order["file"]
        if order.get("examples"):
            kernel.examples = part(order["examples"]["part"])
            kernel.examples.prepare(order, source)
        if order.get("guards"):
            kernel.guards = order["guards"]
            part(order["guards"]["part"])
        if order.get("observer"):
            return part(order["observer"]).run(order, source)
        if kernel.watch:
            source = kernel.watch(build(source, order["file"], "exec", _ast.PyCF_ONLY_AST))
        execute(build(source, order["file"], "exec"))

    def end_as_a_script():
        """What Python does at its end, as far as that leaves the process fit for a retry."""
        import gc, io, time

        threading, deadline = sys.modules.get("threading"), time.monotonic() + THREAD_SECONDS
        for thread in threading.enumerate() if threading else []:
            isIdle = thread.name.startswith(("ThreadPoolExecutor", "asyncio_"))
            if not (thread.daemon or isIdle or thread is threading.current_thread()):
                thread.join(max(deadline - time.monotonic(), 0))
        atexit._run_exitfuncs()
        for one in gc.get_objects():
            if type(one) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
                try:
                    one.flush()
                except (OSError, ValueError):
                    pass

    def run(order):
        files.add(order["file"])
        try:
            signal.signal(signal.SIGVTALRM, stop)
            evaluate(order)
            return 0, ""
        except SystemExit as ending:
            if ending.code:
                kernel.report["error"] = describe(ending)
            if ending.code is None or isinstance(ending.code, int):
                return (ending.code or 0) & 255, places()
            print(ending.code, file=sys.stderr)
            return 1, places()
        except Stopped:
            return 124, places()
        except Held:
            return 0, places()
        except BaseException as error:
            import traceback

            kernel.report["error"] = describe(error)
            # The first frames are the kernel's.
            entry = error.__traceback__
            while entry and entry.tb_frame.f_code.co_filename not in files:
                entry = entry.tb_next
            traceback.print_exception(type(error), error, entry)
            return 1, places()
        finally:
            kernel.guards = None
            signal.signal(signal.SIGVTALRM, signal.SIG_IGN)

    def say(message):
        """In small writes, since on macOS a large one to a named pipe may never wake its reader."""
        line = ("%s %s\n" % (settings["token"], message)).encode()
        with open(settings["status"], "ab", 0) as status:
            for at in range(0, len(line), 4096):
                status.write(line[at : at + 4096])

    if "only" in settings:
        sys.exit(run(settings["only"])[0])
    own_pid, own_stderr = os.getpid(), os.dup(2)
    note_variables = watch_secrets(**settings["secrets"]) if "secrets" in settings else list
    say("pid %d" % own_pid)
    for line in open(settings["control"], "rb"):
        order = json.loads(line)
        if "from" in order:
            with open(order["from"], "rb") as file:
                order = json.load(file)
        if order.get("ends"):
            # Python now ends by itself, unless a thread that serves for ever holds it up.
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(THREAD_SECONDS)
            return
        os.dup2(1 if order["mergesStreams"] else own_stderr, 2)
        kernel.report = {}
        leave_terminal = part(order["terminal"]["part"]).use(order["terminal"]) if "terminal" in order else list
        status, where = run(order)
        note_variables()
        if order["isLast"]:
            end_as_a_script()
        for stream in (sys.stdout, sys.stderr):
            if not getattr(stream, "closed", True):
                stream.flush()
        leave_terminal()
        if os.getpid() != own_pid:
            os._exit(status)
        report = binascii.b2a_base64(json.dumps(kernel.report).encode()).decode().rstrip("=\n")
        say("done %d where=%s report=%s" % (status, where, report))


__mdrun_serve()
