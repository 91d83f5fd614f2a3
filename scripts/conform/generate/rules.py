"""Random rules of the six sorts. A result is mostly its pattern, edited."""

from random import Random

from . import syntax as s
from .patterns import Bag, Net, Patterns, entry
from .syntax import Term, call
from .terms import PLACES, TRANSITIONS

SORTS = ("System", "Net", "Imatrix", "BagP", "Place", "Tran")


def sort_of(label: str) -> str:
    """The sort of a generated rule."""
    return label.partition("-")[0]


class Rule(Patterns):
    """Draws one rule for a model that starts with `net` and `marking`."""

    def __init__(self, random: Random, net: Net, marking: Bag) -> None:
        super().__init__(random)
        self.first_net, self.first_marking = net, marking
        self.conditions: list[str] = []

    def statement(self, sort: str, number: int) -> str:
        left, right = {
            "System": self.system_rule,
            "Net": self.net_rule,
            "Imatrix": self.arcs_rule,
            "BagP": self.bag_rule,
            "Place": self.place_rule,
            "Tran": self.tran_rule,
        }[sort]()
        rule = f"rl [{sort}-{number}] : {left}\n   => {right}"
        if not self.conditions:
            return f"{rule} ."
        return f"c{rule}\n   if " + " /\\ ".join(self.conditions) + " ."

    def some_arcs(self) -> tuple[Bag, Bag, Bag]:
        return self.pick(*self.first_net.values())

    def add_conditions(self) -> None:
        """Called between pattern and result, as a condition may bind variables."""
        for _ in range(self.pick(0, 0, 1, 1, 1, 2, 3)):
            self.conditions.append(self.draw(self.test, self.test, self.binding))

    def test(self) -> str:
        size = self.pick(1, 1, 2)
        if self.chance(0.65):
            return str(self.boolean(size))
        return self.draw(
            lambda: f"{self.boolean(size)} = {self.pick('true', 'false')}",
            lambda: f"{self.below(2, size)} = {self.number(0, 1)}",
            lambda: f"{s.lookup(self.bag(0), self.place(0))} = {self.number(0, 1)}",
            lambda: (
                f"{s.lookup(self.net(0), call('t', self.number(0, TRANSITIONS + 2)))} = undefined"
            ),
            lambda: f"{self.system(size)} :: System",
        )

    def binding(self) -> str:
        # The term is drawn first, so that it cannot use the variables of its own pattern.
        kind = self.pick("number", "number", "bag", "bag", "arcs", "net", "variable")
        if kind == "number":
            term = self.partial() if self.chance(0.15) else self.nat(2)
            pattern = self.nat_pattern(self.pick(0, 1, 2))
        elif kind == "bag":
            term = self.bag(1)
            parts = self.bag_pattern(self.first_marking, whole=False)
            pattern = s.bag_sum([*parts, self.fresh("BagP")])
        elif kind == "arcs":
            name = self.pick(*self.first_net)
            term = s.lookup(self.net(0), call("t", name))
            pattern = s.matrix(self.bags_pattern(self.first_net[name]))
        elif kind == "net":
            term = self.net(1)
            (chosen,) = self.entry_patterns(self.first_net, 1)
            pattern = s.union([entry(*chosen), self.fresh("Net")])
        else:
            sort, make = self.pick(
                ("Net", self.net),
                ("Place", self.place),
                ("Int", self.integer),
                ("Bool", self.boolean),
            )
            term = make(2)
            pattern = self.fresh(sort)
        return f"{pattern} := {term}"

    def edited_sum(self, parts: list[Term]) -> Term:
        if self.chance(0.5):
            return self.edit_bag(s.bag_sum(parts), self.pick(1, 1, 2))
        kept = [part for part in parts if part.precedence != s.TOKENS or self.chance(0.3)]
        return s.bag_sum([*kept, self.tokens(1)])

    def edited_bags(self, bags: list[Term]) -> list[Term]:
        if len(bags) == 1:
            return [self.edit_arcs(bags[0], 1)]
        if self.chance(0.2):
            return [bags[1], bags[0], bags[2]]
        side = self.pick(0, 1, 1, 2)
        return [self.edited_sum([bag]) if i == side else bag for i, bag in enumerate(bags)]

    def edited_net(self, entries: list[tuple[Term, list[Term]]], rest: list[Term]) -> Term:
        parts = list(rest)
        for name, arcs in entries:
            if self.chance(0.85):
                new_name = self.new_name() if self.chance(0.15) else name
                parts.append(entry(new_name, self.edited_bags(arcs) if self.chance(0.6) else arcs))
        if self.chance(0.3 if entries else 0.8):
            return self.edit_net(s.union(parts), self.pick(1, 1, 2))
        return s.union(parts)

    def new_name(self) -> Term:
        if self.chance(0.2):
            return self.tran(2)
        return call("t", s.infix(self.below(3, 1), "+", Term(str(TRANSITIONS)), s.PLUS))

    def system_rule(self) -> tuple[Term, Term]:
        entries = self.entry_patterns(self.first_net, self.pick(0, 0, 1, 1, 2))
        rest = [self.fresh("Net")]
        marking = self.bag_pattern(self.first_marking)
        left = s.system(s.union(rest + [entry(*each) for each in entries]), s.bag_sum(marking))
        self.add_conditions()
        tokens = self.edited_sum(marking) if self.chance(0.6) else s.bag_sum(marking)
        return left, s.system(self.edited_net(entries, rest), tokens)

    def net_rule(self) -> tuple[Term, Term]:
        entries = self.entry_patterns(self.first_net, self.pick(1, 1, 2))
        rest = [self.fresh("Net")] if self.chance(0.3) else []
        left = s.union([entry(*each) for each in entries] + rest)
        self.add_conditions()
        return left, self.edited_net(entries, rest)

    def arcs_rule(self) -> tuple[Term, Term]:
        bags = self.bags_pattern(self.some_arcs())
        self.add_conditions()
        left = s.matrix(bags)
        if self.chance(0.2):
            return left, self.edit_arcs(left, 2)
        return left, s.matrix(self.edited_bags(bags))

    def bag_rule(self) -> tuple[Term, Term]:
        bag = self.pick(self.first_marking, *self.some_arcs()[:2]) or self.first_marking
        parts = self.bag_pattern(bag, whole=False)
        self.add_conditions()
        return s.bag_sum(parts), self.edited_sum(parts)

    def place_rule(self) -> tuple[Term, Term]:
        left = self.name_pattern("Place", self.pick(*self.first_marking, *self.some_arcs()[0]))
        self.add_conditions()
        return left, self.draw(
            lambda: call("p", self.number(0, PLACES)),
            lambda: call("p", self.below(PLACES, 2)),
            lambda: self.place(2),
        )

    def tran_rule(self) -> tuple[Term, Term]:
        left = self.name_pattern("Tran", self.pick(*self.first_net))
        self.add_conditions()
        return left, self.new_name()
