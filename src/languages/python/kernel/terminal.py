# Puts a Python that is already running on a terminal, for one block.
import os


def use(terminal):
    """Gives the function that puts everything back."""
    streams = [os.dup(fd) for fd in range(3)]
    variables = {name: os.environ.get(name) for name in terminal["environment"]}
    os.environ.update(terminal["environment"])
    device = os.open(terminal["path"], os.O_RDWR)
    for fd in range(3):
        os.dup2(device, fd)
    os.close(device)

    def leave():
        for fd, saved in enumerate(streams):
            os.dup2(saved, fd)
            os.close(saved)
        for name, value in variables.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    return leave
