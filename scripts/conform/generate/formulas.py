"""Random propositions, and random formulas of LTL over them."""

from random import Random

from . import syntax as s
from .syntax import Term, call
from .terms import PLACES, TRANSITIONS, Terms

CHECKER = """load model-checker

mod RANDOM-CHECK is
 including RANDOM-EMU . including MODEL-CHECKER . {simplifier}
 subsort System < State .
 ops a b c : -> Prop .
 op over : Place Nat -> Prop .
 op fires : Tran -> Prop .
 op often : Formula -> Formula .
 var N : Net . var S : BagP . var P : Place . var T : Tran .
 var J : Nat . var K : NzNat . var F : Formula .
 ceq N S + K . P |= over(P, J) = true if K > J .
 eq N S |= fires(T) = enabled(N S, T) .
 eq N S |= a = ({a}) .
 ceq N S |= b = true if {b} .
 eq N S |= c = (N == net) .
 eq often(F) = [] <> F .
 {otherwise}
endm
"""
OTHERWISE = "eq X:State |= Q:Prop = false [owise] ."

UNARY = ("~", "O", "<>", "<>", "[]", "[]")
# The precedence of each, and the side on which it may repeat without parentheses.
BINARY = {
    "/\\": (55, "left"),
    "\\/": (59, "left"),
    "U": (63, None),
    "R": (63, None),
    "W": (63, None),
    "|->": (63, None),
    "->": (65, "right"),
    "=>": (65, "right"),
    "<->": (65, None),
    "<=>": (65, None),
}


def random_checker(random: Random) -> str:
    """A module of propositions, to follow a random model."""
    terms = Terms(random, helpers=False)
    terms.bound["Net"].append(Term("N"))
    terms.bound["BagP"].append(Term("S"))
    return CHECKER.format(
        simplifier=random.choice(("", "including LTL-SIMPLIFIER .")),
        a=terms.boolean(2),
        b=terms.boolean(1),
        otherwise=random.choice(("", OTHERWISE)),
    )


def random_atom(random: Random) -> Term:
    place = call("p", random.randrange(PLACES))
    atoms = [
        call("over", place, 0),
        call("over", place, random.randint(0, 2)),
        call("fires", call("t", random.randrange(TRANSITIONS))),
        Term(random.choice("abc")),
        Term(random.choice(("True", "False"))),
    ]
    return random.choices(atoms, weights=(4, 3, 4, 5, 1))[0]


def random_formula(random: Random, size: int) -> Term:
    """A formula that nests at most `size` deep."""
    if size <= 0 or random.random() < 0.1:
        return random_atom(random)
    first = random_formula(random, size - 1)
    if random.random() < 0.08:
        return call("often", first)
    if random.random() < 0.45:
        return s.prefix(random.choice(UNARY), first, 53)
    operator = random.choice(list(BINARY))
    precedence, side = BINARY[operator]
    # An operator that gathers on both sides would make a mixed chain ambiguous.
    left = first.within(precedence - (side != "left"))
    second = random_formula(random, size - 1)
    right = second.within(precedence - (side != "right" or "<" in second.text))
    return Term(f"{left} {operator} {right}", precedence)
