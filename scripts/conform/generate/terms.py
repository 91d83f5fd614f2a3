"""Random terms of each sort, over the variables that are bound."""

from collections import defaultdict
from collections.abc import Callable
from random import Random
from typing import TypeVar

from . import syntax as s
from .syntax import Term, call, infix

T = TypeVar("T")

PLACES = 4
TRANSITIONS = 4


class Terms:
    """Draws terms. A `size` bounds the nesting, and counts grow at most geometrically."""

    def __init__(self, random: Random, *, helpers: bool = True) -> None:
        self.random = random
        self.helpers = helpers
        """Whether terms may call the model's own operators."""
        self.bound: defaultdict[str, list[Term]] = defaultdict(list)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *choices: T) -> T:
        return self.random.choice(choices)

    def draw(self, *makers: Callable[[], T]) -> T:
        return self.random.choice(makers)()

    def number(self, low: int, high: int) -> Term:
        return Term(str(self.random.randint(low, high)))

    def leaf(self, constant: Term, *sorts: str) -> Term:
        variables = [variable for sort in sorts for variable in self.bound[sort]]
        return self.pick(*variables) if variables and self.chance(0.75) else constant

    def binary(self, left: Term, operator: str, right: Term, precedence: int) -> Term:
        """Now and then without parentheses that it needs: Maude says what the text means."""
        if self.chance(0.15) and max(left.precedence, right.precedence) <= precedence + 6:
            loosest = max(precedence, left.precedence, right.precedence)
            return Term(f"{left} {operator} {right}", loosest)
        return infix(left, operator, right, precedence)

    def choice(self, branch: Callable[[int], Term], size: int) -> Term:
        return Term(f"if {self.boolean(size)} then {branch(size)} else {branch(size)} fi")

    def own(self, name: str, fallback: Callable[[int], Term], *arguments: Term) -> Term:
        return call(name, *arguments) if self.helpers else fallback(0)

    def below(self, limit: int, size: int) -> Term:
        return infix(self.nat(size), "rem", Term(str(limit)), s.TIMES)

    def nat(self, size: int) -> Term:
        if size <= 0 or self.chance(0.2):
            constant = Term("C") if self.chance(0.1) else self.number(0, 3)
            return self.leaf(constant, "Nat", "NzNat")
        n = size - 1
        return self.draw(
            lambda: s.lookup(self.bag(n), self.place(n)),
            lambda: s.lookup(self.bag(0), self.place(0)),
            lambda: self.binary(self.nat(n), "+", self.nat(n), s.PLUS),
            lambda: infix(self.nat(n), self.pick("*", "quo", "rem"), self.number(1, 2), s.TIMES),
            lambda: infix(self.below(3, n), "^", self.number(0, 2), 29),
            lambda: s.prefix("s", self.nat(n)),
            lambda: call(self.pick("sd", "min", "max", "gcd"), self.nat(n), self.nat(n)),
            lambda: call("abs", self.integer(size)),
            lambda: call("subscript", self.draw(lambda: self.place(n), lambda: self.tran(n))),
            lambda: call("w", self.net(n), self.tran(0), self.place(0), self.pick(*"ioh")),
            lambda: self.choice(self.nat, n),
            lambda: self.draw(
                lambda: self.own("total", self.nat, self.bag(n)),
                lambda: self.own("length", self.nat, self.net(n)),
                lambda: self.own("fold", self.nat, self.below(3, n)),
                lambda: self.own("grade", self.nat, self.nat(n), self.nat(0)),
            ),
        )

    def integer(self, size: int) -> Term:
        if size <= 0:
            return self.leaf(self.number(-2, 3), "Int", "Nat", "NzNat")
        n = size - 1
        return self.draw(
            lambda: self.binary(self.nat(n), "-", self.nat(n), s.PLUS),
            lambda: self.binary(self.integer(n), self.pick("+", "-"), self.integer(n), s.PLUS),
            lambda: self.binary(
                self.integer(n), self.pick("*", "quo", "rem"), Term(self.pick("2", "-2")), s.TIMES
            ),
            lambda: s.prefix("-", self.nat(n)),
        )

    def partial(self) -> Term:
        """A number that is often undefined."""
        absent = call("t", self.number(TRANSITIONS - 2, TRANSITIONS + 2))
        return self.draw(
            lambda: call("w", self.net(0), absent, self.place(0), self.pick(*"ioh")),
            lambda: s.lookup(
                call(self.pick("In", "Out", "Inh"), self.net(0), absent), self.place(0)
            ),
            lambda: infix(self.nat(0), self.pick("quo", "rem"), self.nat(1), s.TIMES),
            lambda: self.own("before", self.nat, self.nat(1)),
        )

    def count(self, size: int) -> Term:
        """A number of tokens, mostly small so that transitions still fire."""
        if self.chance(0.02):
            return self.draw(self.partial, lambda: self.integer(1))
        return self.nat(size) if self.chance(0.4) else self.leaf(self.number(1, 2), "NzNat")

    def boolean(self, size: int) -> Term:
        n = size - 1
        if size > 0 and self.chance(0.4):
            if self.chance(0.25):
                return s.prefix("not", self.boolean(n), s.NOT)
            operator = self.pick(*s.CONNECTIVES)
            return self.binary(self.boolean(n), operator, self.boolean(n), s.CONNECTIVES[operator])
        order, equality = self.pick("<", "<=", ">", ">="), self.pick("==", "=/=", "=/=")
        if size <= 0:
            return self.leaf(infix(self.nat(0), order, self.nat(0), s.COMPARE), "Bool")
        same = self.pick(self.nat, self.bag, self.place, self.tran, self.net, self.arcs)
        return self.draw(
            lambda: infix(self.nat(size), order, self.nat(n), s.COMPARE),
            lambda: infix(self.integer(size), order, self.integer(0), s.COMPARE),
            lambda: infix(same(n), equality, same(n), s.EQUAL),
            lambda: infix(self.bag(n), self.pick("<=", ">'"), self.bag(n), s.COVER),
            lambda: call("in", self.pick(self.net, self.arcs)(n), self.place(n)),
            lambda: call("enabled", self.system(n), self.tran(n)),
            lambda: self.draw(
                lambda: call("dead", self.system(n)),
                lambda: infix(self.number(1, 3), "divides", self.nat(n), s.EQUAL),
                lambda: self.own("crowded", self.boolean, self.bag(n), self.nat(0)),
            ),
            lambda: self.draw(
                lambda: infix(self.partial(), order, self.nat(0), s.COMPARE),
                lambda: infix(self.partial(), equality, self.nat(0), s.EQUAL),
            ),
        )

    def place(self, size: int) -> Term:
        if size <= 0 or self.chance(0.7):
            return self.leaf(call("p", self.number(0, PLACES - 1)), "Place")
        return self.draw(
            lambda: call("p", self.below(PLACES + 1, size - 1)),
            lambda: call("p", self.nat(size - 1)),
            lambda: self.own("next", self.place, self.place(size - 1)),
            lambda: self.choice(self.place, size - 1),
        )

    def tran(self, size: int) -> Term:
        if size <= 0 or self.chance(0.7):
            return self.leaf(call("t", self.number(0, TRANSITIONS - 1)), "Tran")
        return call("t", self.below(TRANSITIONS + 2, size - 1))

    def tokens(self, size: int) -> Term:
        return s.tokens(self.count(size), self.place(size))

    def bag(self, size: int) -> Term:
        if size <= 0 or self.chance(0.2):
            constant = self.pick(s.NIL, Term("m0"), self.tokens(0), self.tokens(0), self.tokens(0))
            return self.leaf(constant, "BagP", "NeBagP")
        return self.edit_bag(self.bag(size - 1), size)

    def edit_bag(self, bag: Term, size: int) -> Term:
        n = size - 1
        return self.draw(
            lambda: s.bag_sum([bag, self.tokens(size)]),
            lambda: s.bag_sum([bag, self.bag(n)]),
            lambda: self.binary(bag, "-", self.tokens(size), s.DIFFERENCE),
            lambda: self.binary(bag, "-", self.bag(size), s.DIFFERENCE),
            lambda: self.binary(
                infix(bag, "-", self.tokens(n), s.DIFFERENCE), "+", self.tokens(n), s.SUM
            ),
            lambda: call("set", bag, self.place(n), self.count(size)),
            lambda: self.draw(
                lambda: call(self.pick("In", "Out", "Inh"), self.net(n), self.tran(0)),
                lambda: self.own("shift", self.bag, bag),
                lambda: self.choice(self.bag, n),
            ),
        )

    def arcs(self, size: int) -> Term:
        inhibitors = self.bag(size - 1) if self.chance(0.25) else s.NIL
        plain = s.matrix([self.bag(size - 1), self.bag(size), inhibitors])
        if size <= 0 or self.chance(0.7):
            return self.leaf(plain, "Imatrix") if self.chance(0.6) else plain
        return self.edit_arcs(self.arcs(size - 1), size)

    def edit_arcs(self, arcs: Term, size: int) -> Term:
        return self.draw(
            lambda: call("remove", arcs, self.place(size - 1)),
            lambda: self.own("turn", self.arcs, arcs),
            lambda: s.lookup(self.net(size - 1), self.tran(0)),
            lambda: self.choice(self.arcs, size - 1),
        )

    def net(self, size: int) -> Term:
        if size <= 0 or self.chance(0.4):
            return self.leaf(Term("net"), "Net")
        return self.edit_net(self.net(size - 1), size)

    def edit_net(self, net: Term, size: int) -> Term:
        n = size - 1

        def set_weight() -> Term:
            arc = (self.tran(size), self.place(n), self.pick(*"ioh"))
            return call(self.pick("setw", "setwS"), net, *arc, self.count(size))

        spare = call("t", self.number(TRANSITIONS, TRANSITIONS + 1))
        return self.draw(
            set_weight,
            set_weight,
            lambda: call("insert", self.tran(size), self.arcs(size), net),
            lambda: call("remove", self.pick(self.tran, self.place)(size), net),
            lambda: self.draw(
                lambda: s.union([net, s.entry(spare, self.arcs(n))]),
                lambda: self.own("chain", self.net, s.prefix("s", self.below(3, n))),
                lambda: Term(f"if {self.boolean(n)} then {net} else {self.net(n)} fi"),
            ),
        )

    def system(self, size: int) -> Term:
        return s.system(self.net(size), self.bag(size))
