"""What mdrun needs to know of a value, to tell whether a result shows it."""

from __future__ import annotations

import reprlib

from .state import LONGEST_TEXT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from .messages import Visit

# In order, so that the least of several stands for them all. OPAQUE: a difference could not have been seen.
UNEQUAL, OPAQUE, EQUAL = range(3)
IS_HEAP_TYPE = 1 << 9
CONTAINERS = (list, tuple, set, frozenset)
# Printing visits a shared part once for each way to it, which can take for ever.
MOST_PRINTED_PARTS = LONGEST_TEXT


def facts_of(value: object, shown: Callable[[], object] | None) -> Visit:
    try:
        likeness = Comparison().of(value, shown()) if shown else UNEQUAL
    except Exception:
        likeness = UNEQUAL
    printed, text = (spelled(value, repr), spelled(value, str)) if is_small(value) else (Abridged().repr(value),) * 2
    return {
        "isEqual": likeness == EQUAL,
        "isOpaque": likeness == OPAQUE,
        "isText": isinstance(value, str),
        "value": printed,
        "spellings": [text],
        "types": [type(value).__name__],
    }


def spelled(value: object, spell: Callable[[object], str]) -> str:
    try:
        return spell(value)[:LONGEST_TEXT]
    except Exception:
        return ""


def parts_of(value: object) -> Iterable[object]:
    if isinstance(value, dict):
        return dict.values(value)
    if isinstance(value, CONTAINERS):
        return value
    prints_fields = hasattr(type(value), "__dataclass_fields__") or type(value).__name__ == "SimpleNamespace"
    return fields_of(value).values() if prints_fields else ()


def is_small(value: object) -> bool:
    """Counts the parts that hold others, as `repr` would visit them, and gives up at the limit."""
    left = MOST_PRINTED_PARTS
    parents: set[int] = set()

    def visit(one: object) -> bool:
        nonlocal left
        parts = parts_of(one)
        if not parts:
            return True
        left -= 1
        if left < 0 or id(one) in parents:
            return left >= 0
        parents.add(id(one))
        fits = all(map(visit, parts))
        parents.remove(id(one))
        return fits

    try:
        return visit(value)
    except RecursionError:
        return False


class Abridged(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlevel = 3

    def repr_instance(self, value: object, level: int) -> str:
        return f"{type(value).__name__}(...)" if parts_of(value) else super().repr_instance(value, level)


def fields_of(value: object) -> dict[str, object]:
    slots = [
        one for kind in type(value).__mro__ for one in vars(kind).values() if type(one).__name__ == "member_descriptor"
    ]
    fields = {one.__name__: getattr(value, one.__name__) for one in slots if hasattr(value, one.__name__)}
    return {**fields, **getattr(value, "__dict__", {})}


class Comparison:
    """As `==`, but True is not 1, and objects that have no `==` of their own are compared by their attributes."""

    def __init__(self) -> None:
        # Each pair is compared once, however many ways lead to it. It is kept, so that its ids stay its own.
        self.known: dict[tuple[int, int], tuple[int, object, object]] = {}

    def of(self, actual: object, shown: object) -> int:
        pair = id(actual), id(shown)
        if pair not in self.known:
            self.known[pair] = EQUAL, actual, shown
            self.known[pair] = self.values(actual, shown), actual, shown
        return self.known[pair][0]

    def all(self, pairs: Iterable[tuple[object, object]]) -> int:
        return min((self.of(*pair) for pair in pairs), default=EQUAL)

    def values(self, actual: Any, shown: Any) -> int:
        kind = type(shown)
        if actual is shown:
            return EQUAL
        if isinstance(actual, bool) != isinstance(shown, bool):
            return UNEQUAL
        if kind is dict and isinstance(actual, dict):
            return self.all((actual[key], shown[key]) for key in shown) if actual.keys() == shown.keys() else UNEQUAL
        if kind in (list, tuple) and isinstance(actual, kind):
            return self.all(zip(actual, shown)) if len(actual) == len(shown) else UNEQUAL
        if type(actual) is kind and not any("__eq__" in vars(one) for one in kind.__mro__[:-1]):
            return self.instances(actual, shown)
        if not actual == shown:  # noqa: SIM201
            return UNEQUAL
        return OPAQUE if equals_anything(actual) else EQUAL

    def instances(self, actual: object, shown: object) -> int:
        # These are what they are by their identity, as the members of an enum are.
        if callable(shown) or hasattr(type(shown), "__members__") or type(shown) is object:
            return UNEQUAL
        if isinstance(actual, BaseException) and isinstance(shown, BaseException):
            return self.all([(actual.args, shown.args), (vars(actual), vars(shown))])
        fields = fields_of(shown)
        is_all_seen = fields and all(kind.__flags__ & IS_HEAP_TYPE for kind in type(shown).__mro__[:-1])
        return min(self.of(fields_of(actual), fields), EQUAL if is_all_seen else OPAQUE)


def equals_anything(value: object) -> bool:
    try:
        return bool(value == object())
    except Exception:
        return False
