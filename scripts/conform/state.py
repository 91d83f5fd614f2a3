"""States in one form, whether Maude or rewnet printed them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from .check import Failure

Bag = tuple[tuple[str, int], ...]


class Transition(NamedTuple):
    name: str
    inputs: Bag
    outputs: Bag
    inhibitors: Bag

    def __str__(self) -> str:
        unless = f" unless {show(self.inhibitors)}" if self.inhibitors else ""
        return f"{self.name}: {show(self.inputs)} -> {show(self.outputs)}{unless}"


class State(NamedTuple):
    net: tuple[Transition, ...]
    marking: Bag

    def __str__(self) -> str:
        return f"{{ {'; '.join(map(str, self.net))} }} with {show(self.marking)}"


def show(bag: Bag) -> str:
    return " + ".join(place if count == 1 else f"{count} {place}" for place, count in bag) or "0"


_TOKENS = r"\d+ \. p\(\d+\)"
_BAG = rf"nilP|{_TOKENS}(?: \+ {_TOKENS})*"
_ENTRY = rf"(t\(\d+\)) \|-> \[({_BAG}), ?({_BAG}), ?({_BAG})\]"
_SYSTEM = re.compile(rf"\(?(?P<net>{_ENTRY}(?:, ?{_ENTRY})*)\)? \(?(?P<marking>{_BAG})\)?")


def from_maude(term: str) -> State | None:
    """The state that Maude printed, or None if it is ill-defined.

    The sort does not tell: the library gives the sort Net to terms that hold an undefined one.
    """

    def bag(text: str) -> Bag:
        return tuple(sorted((p, int(k)) for k, p in re.findall(r"(\d+) \. (p\(\d+\))", text)))

    system = _SYSTEM.fullmatch(term)
    if not system:
        return None
    net = [Transition(name, *map(bag, arcs)) for name, *arcs in re.findall(_ENTRY, system["net"])]
    if len({transition.name for transition in net}) < len(net):
        return None
    return State(tuple(sorted(net)), bag(system["marking"]))


def from_rewnet(state: Mapping[str, Any]) -> State:
    """A state of rewnet's JSON."""

    def bag(text: str | None) -> Bag:
        terms = re.findall(r"(?:(\d+) )?(p\(\d+\))", text or "")
        return tuple(sorted((place, int(count or 1)) for count, place in terms))

    def transition(text: str) -> Transition:
        parts = re.fullmatch(r"(\S+): (.+) -> (.+?)(?: unless (.+))?", text)
        if not parts:
            raise Failure(f"cannot read the transition `{text}`")
        return Transition(parts[1], bag(parts[2]), bag(parts[3]), bag(parts[4]))

    net = sorted(map(transition, state["net"]))
    return State(tuple(net), tuple(sorted(state["marking"].items())))
