"""model/kernel/messages.ts and ../python.ts, for the type checker. A test holds that the fields are the same."""

from typing import Literal, TypedDict, Union

from typing_extensions import NotRequired


class Secrets(TypedDict):
    names: list[str]
    file: str


class Channel(TypedDict):
    control: str
    status: str
    token: str
    stdout: str
    stderr: str
    mark: str
    secrets: NotRequired[Secrets]


class Start(TypedDict):
    scratch: str
    startFolder: str
    documentFolder: str
    files: dict[str, str]
    channel: Union[Channel, str]


class Comment(TypedDict):
    line: int
    text: str
    row: int
    indent: NotRequired[int]
    throws: bool


class Input(TypedDict):
    line: int
    row: int
    source: str
    want: str


class PythonCode(TypedDict):
    comments: list[Comment]
    inputs: NotRequired[list[Input]]
    ownName: NotRequired[str]


class Examples(TypedDict):
    holdsFragments: bool


class Writes(TypedDict):
    folders: list[str]
    variables: list[str]
    home: str


class GuardPolicy(TypedDict):
    commands: list[str]
    hosts: NotRequired[str]
    writes: NotRequired[Writes]


class Terminal(TypedDict):
    path: str
    environment: dict[str, str]


class RunOrder(TypedDict):
    kind: Literal["run"]
    file: str
    code: PythonCode
    isLast: bool
    mergesStreams: bool
    examples: NotRequired[Examples]
    guards: NotRequired[GuardPolicy]
    terminal: NotRequired[Terminal]


class Output(TypedDict):
    line: int
    printed: str


class CompareOrder(TypedDict):
    kind: Literal["compare"]
    outputs: list[Output]


class StoredOrder(TypedDict):
    kind: Literal["stored"]
    file: str


class EndOrder(TypedDict):
    kind: Literal["end"]


Order = Union[RunOrder, CompareOrder, StoredOrder, EndOrder]


class Missing(TypedDict):
    kind: Literal["name", "package", "file"]
    name: str


class Thrown(TypedDict):
    names: list[str]
    message: str
    missing: NotRequired[Missing]


# `from` is a keyword.
Visit = TypedDict(
    "Visit",
    {
        "line": int,
        "from": int,
        "to": int,
        "isEqual": bool,
        "isOpaque": bool,
        "isLogged": bool,
        "isText": bool,
        "value": str,
        "spellings": list[str],
        "types": list[str],
        "printed": str,
        "error": Thrown,
    },
    total=False,
)

ObstacleKind = Literal["connect", "write", "run", "name", "package", "asset", "syntax"]


class Obstacle(TypedDict):
    kind: ObstacleKind
    subject: str


class Report(TypedDict, total=False):
    visits: list[Visit]
    pieces: list[str]
    obstacle: Obstacle
    error: Thrown
    places: list[str]
    trace: str
    late: list[str]
