# The part of the Python kernel that stops an unmarked example before it reaches beyond the project. It is no sandbox.
# It is given `kernel`.
import os, re, sys

LOOPBACK = re.compile(r"(localhost|.*\.localhost|127\.[\d.]+|0\.0\.0\.0|::1?|)$", re.IGNORECASE)
# Which arguments of each audit event name what it changes.
WRITES = {
    "os.chmod": [0], "os.chown": [0], "os.link": [1], "os.mkdir": [0], "os.remove": [0], "os.rename": [0, 1],
    "os.rmdir": [0], "os.symlink": [1], "os.truncate": [0], "shutil.rmtree": [0],
}


def writable_roots():
    start, home = kernel.settings["startFolder"], os.path.expanduser("~")
    repository = start
    while repository != os.sep and not os.path.exists(os.path.join(repository, ".git")):
        repository = os.path.dirname(repository)
    folders = [start, kernel.examples.root, repository, os.environ.get("TMPDIR", "/tmp")] + kernel.guards["temporary"]
    folders += [home] if home != kernel.guards["home"] else []
    return tuple(os.path.realpath(folder) + os.sep for folder in folders if folder != os.sep)


def check_path(path):
    if not isinstance(path, (str, bytes, os.PathLike)) or "system" in kernel.guards["allow"]:
        return
    path = os.fsdecode(path)
    is_harmless = path.startswith("/dev/") or "__pycache__" in path
    if not is_harmless and not (os.path.realpath(path) + os.sep).startswith(roots):
        kernel.hold("system", "it writes to %s, outside the project" % path)


def check_host(host):
    host = os.fsdecode(host or "")
    if not LOOPBACK.match(host) and "publish" not in kernel.guards["allow"]:
        kernel.hold("publish", "it makes a request to %s" % host)


def check_command(words):
    words = words if isinstance(words, (list, tuple)) else [words]
    command = " ".join(os.fsdecode(word) for word in words)
    for kind, pattern in kernel.guards["commands"]:
        if re.search(pattern, command):
            kernel.hold(kind, "it runs %s" % re.sub(r"^\S*sh -c ", "", command)[:60])


def audit(event, args):
    if not kernel.guards:
        return
    if event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR):
        check_path(args[0])
    elif event in WRITES:
        for at in WRITES[event]:
            check_path(args[at])
    elif event == "socket.getaddrinfo":
        check_host(args[0])
    elif event in ("socket.connect", "socket.sendto") and isinstance(args[1], tuple):
        check_host(args[1][0])
    elif event in ("subprocess.Popen", "os.exec", "os.posix_spawn"):
        check_command(args[1])
    elif event == "os.system":
        check_command(args[0])


roots = writable_roots()
sys.addaudithook(audit)
