# Runs a document's Python blocks one after another in one __main__. See LiveProcess for the protocol.
def __mdrun_serve():
    import atexit, json, os, signal, sys, traceback

    settings = json.loads(os.environ.pop("MDRUN_KERNEL"))
    scope = sys.modules["__main__"].__dict__
    del scope["__mdrun_serve"]
    files = set()

    class Stopped(BaseException):
        pass

    def stop(*_):
        raise Stopped()

    def places():
        """The lines of the document's blocks that the exception in hand came through, innermost first."""
        frames = reversed(traceback.extract_tb(sys.exc_info()[2]))
        return ",".join("%s:%s" % (os.path.basename(f.filename), f.lineno) for f in frames if f.filename in files)

    def run(file):
        files.add(file)
        try:
            signal.signal(signal.SIGVTALRM, stop)
            with open(file, "rb") as source:
                code = compile(source.read(), file, "exec")
            scope["__file__"] = file
            exec(code, scope)
            return 0, ""
        except SystemExit as ending:
            if ending.code is None or isinstance(ending.code, int):
                return (ending.code or 0) & 255, places()
            print(ending.code, file=sys.stderr)
            return 1, places()
        except Stopped:
            return 124, places()
        except BaseException as error:
            # The first frame is this function's.
            traceback.print_exception(type(error), error, error.__traceback__.tb_next)
            return 1, places()
        finally:
            signal.signal(signal.SIGVTALRM, signal.SIG_IGN)

    def say(message):
        with open(settings["status"], "a") as status:
            status.write("%s %s\n" % (settings["token"], message))

    if "only" in settings:
        sys.exit(run(settings["only"]["file"])[0])
    own_pid, own_stderr = os.getpid(), os.dup(2)
    say("pid %d" % own_pid)
    for line in open(settings["control"], "rb"):
        order = json.loads(line)
        os.dup2(1 if order["mergesStreams"] else own_stderr, 2)
        status, where = run(order["file"])
        if order["isLast"]:
            atexit._run_exitfuncs()
        for stream in (sys.stdout, sys.stderr):
            if not getattr(stream, "closed", True):
                stream.flush()
        if os.getpid() != own_pid:
            os._exit(status)
        say("done %d where=%s" % (status, where))


__mdrun_serve()
