"""Random patterns. Each is cut from a value of the first state, so that it tends to match."""

from collections.abc import Hashable, Mapping
from random import Random

from . import syntax as s
from .syntax import Term, call
from .terms import Terms

Bag = Mapping[int, int]
Arcs = tuple[Bag, Bag, Bag]
Net = Mapping[int, Arcs]

VARIABLE_PREFIXES = {
    "Nat": "J",
    "NzNat": "K",
    "Int": "Z",
    "Bool": "G",
    "Place": "P",
    "Tran": "T",
    "BagP": "B",
    "NeBagP": "E",
    "Imatrix": "Q",
    "Net": "N",
}
DECLARED = 4
"""Variables of a sort beyond this number carry their sort, as in `P4:Place`."""


class Patterns(Terms):
    """Draws patterns, whose variables are then in scope for terms."""

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self.seen: dict[tuple[str, Hashable], Term] = {}

    def fresh(self, sort: str) -> Term:
        number = len(self.bound[sort])
        name = f"{VARIABLE_PREFIXES[sort]}{number}"
        self.bound[sort].append(Term(name if number < DECLARED else f"{name}:{sort}"))
        return self.bound[sort][-1]

    def variable(self, sort: str, value: Hashable) -> Term:
        """A variable for `value`: often the one that stood for it before."""
        if (sort, value) not in self.seen or self.chance(0.3):
            self.seen[sort, value] = self.fresh(sort)
        return self.seen[sort, value]

    def nat_pattern(self, value: int) -> Term:
        if value > 0 and self.chance(0.35):
            return s.prefix("s", self.variable("Nat", value - 1))
        return self.variable("NzNat" if value > 0 and self.chance(0.7) else "Nat", value)

    def name_pattern(self, sort: str, subscript: int) -> Term:
        constructor = sort[0].lower()
        return self.draw(
            lambda: call(constructor, subscript),
            lambda: self.variable(sort, subscript),
            lambda: call(constructor, self.nat_pattern(subscript)),
        )

    def bag_pattern(self, bag: Bag, *, whole: bool = True) -> list[Term]:
        """The parts of a sum. Unless it is for the `whole` bag, some may just be left out."""
        if whole and self.chance(0.45):
            sort = "NeBagP" if bag and self.chance(0.1) else "BagP"
            return [self.variable(sort, frozenset(bag.items()))]
        places = self.random.sample(sorted(bag), min(len(bag), self.pick(1, 1, 2)))
        parts = []
        for place in places:
            count = self.nat_pattern(bag[place]) if self.chance(0.5) else Term(str(bag[place]))
            parts.append(s.tokens(count, self.name_pattern("Place", place)))
        if (whole and len(places) < len(bag)) or (places and self.chance(0.3)):
            parts.insert(self.pick(0, len(parts)), self.fresh("BagP"))
        return parts

    def bags_pattern(self, arcs: Arcs) -> list[Term]:
        return [s.bag_sum(self.bag_pattern(bag)) for bag in arcs]

    def entry_patterns(self, net: Net, count: int) -> list[tuple[Term, list[Term]]]:
        """Names, each with three bags or with one variable for them all."""
        return [
            (
                self.name_pattern("Tran", name),
                [self.fresh("Imatrix")] if self.chance(0.3) else self.bags_pattern(net[name]),
            )
            for name in self.random.sample(sorted(net), count)
        ]


def entry(name: Term, arcs: list[Term]) -> Term:
    """An entry of `entry_patterns` as a term."""
    return s.entry(name, arcs[0] if len(arcs) == 1 else s.matrix(arcs))
