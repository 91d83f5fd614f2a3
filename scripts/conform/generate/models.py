"""Whole random models, and variants of the library for them to load."""

import re
from random import Random

from ..context import edit
from . import syntax as s
from .patterns import DECLARED, VARIABLE_PREFIXES, Arcs, Bag
from .rules import SORTS, Rule
from .syntax import Term, call
from .terms import PLACES, TRANSITIONS, Terms

# Each operator has one result whichever equation is tried first, since Maude promises no order.
HELPERS = {
    "total": """op total : BagP -> Nat .
 eq total(nilP) = 0 .
 eq total(K0 . P0 + B0) = K0 + total(B0) .""",
    "length": """op length : Net -> Nat .
 eq length((T0 |-> Q0, N0)) = s length(N0) .
 eq length(N0) = 0 [owise] .""",
    "fold": """op fold : Nat -> Nat .
 eq fold(0) = {constant} .
 eq fold(s J0) = fold(J0) + {nat} .""",
    "grade": """op grade : Nat Nat -> Nat .
 eq grade(J0, J0) = {constant} .
 ceq grade(J0, J1) = {nat} if J0 > J1 /\\ {boolean} .
 eq grade(J0, J1) = J1 [owise] .""",
    "before": """op before : Nat -> [Nat] .
 eq before(s J0) = J0 .""",
    "crowded": """op crowded : BagP Nat -> Bool .
 ceq crowded(K0 . P0 + B0, J0) = true if K0 > J0 .
 eq crowded(B0, J0) = false [owise] .""",
    "next": """op next : Place -> Place .
 eq next(p(J0)) = p(s J0 rem {places}) .""",
    "shift": """op shift : BagP -> BagP .
 eq shift(K0 . p(J0) + B0) = K0 . p((J0 + {constant}) rem {places}) + shift(B0) .
 eq shift(B0) = B0 [owise] .""",
    "turn": """op turn : Imatrix -> Imatrix .
 eq turn([B0, B1, B2]) = [B1, B0, B2] .""",
    "chain": """op chain : Nat -> Net .
 eq chain(0) = emptyN .
 eq chain(s J0) = chain(J0), t(J0) |-> [1 . p(J0), {constant} . p(s J0), nilP] .""",
}

MODEL = """load lib.maude

mod RANDOM is
 protecting PT-RWLIB .
 op net : -> Net .
 op m0 : -> BagP .
 op C : -> Nat .
 {statements}
endm

view Random from PTSYSTH to RANDOM is op net to net . op m0 to m0 . endv
mod RANDOM-EMU is including PT-EMU{{Random}} . endm
"""


def random_library(random: Random, library: str) -> str:
    """The library, with each structural equation now and then switched."""
    null, dead, isolated = "eq T |-> [I,I,H] =", "ceq T |-> [K . P + I,", "ceq N K . P + S ="
    for old, new in ((null, f"*** {null}"), (dead, f"*** {dead}"), (f"*** {isolated}", isolated)):
        if random.random() < 0.12:
            library = edit(library, old, new)
    return library


def random_model(random: Random) -> str:
    """The text of a model that loads `lib.maude` from beside itself."""
    net = {name: random_arcs(random, name) for name in range(random.randint(3, TRANSITIONS))}
    marking = random_bag(random, random.randint(1, 3), (1, 1, 2, 2, 3))
    entries = [
        s.entry(call("t", name), s.matrix([literal(bag) for bag in arcs]))
        for name, arcs in net.items()
    ]
    sorts = random.choices(("System", "System", "Net", *SORTS), k=random.choice((1, 2, 2, 3, 3)))
    rules = [Rule(random, net, marking).statement(sort, i) for i, sort in enumerate(sorts)]
    called = set(re.findall(r"(\w+)\(", "".join(rules)))
    statements = [
        *(
            f"vars {' '.join(f'{prefix}{i}' for i in range(DECLARED))} : {sort} ."
            for sort, prefix in VARIABLE_PREFIXES.items()
        ),
        *(helper(random, text) for name, text in HELPERS.items() if name in called),
        f"eq C = {random.randint(0, 3)} .",
        "eq net = " + ",\n   ".join(map(str, entries)) + " .",
        f"eq m0 = {literal(marking)} .",
        *rules,
    ]
    return MODEL.format(statements="\n ".join(statements))


def helper(random: Random, template: str) -> str:
    terms = Terms(random, helpers=False)
    terms.bound["Nat"].append(Term("J0"))
    return template.format(
        constant=terms.number(1, 2),
        nat=terms.nat(1).within(s.TIMES),
        boolean=terms.boolean(1),
        places=PLACES,
    )


def random_bag(random: Random, size: int, counts: tuple[int, ...]) -> Bag:
    return {place: random.choice(counts) for place in random.sample(range(PLACES), size)}


def random_arcs(random: Random, name: int) -> Arcs:
    inhibitors = random_bag(random, random.choice((0, 0, 1)), (1, 2, 3))
    # Links of a ring keep tokens moving.
    if random.random() < 0.5:
        return {name % PLACES: 1}, {(name + 1) % PLACES: 1}, inhibitors
    inputs, outputs = (
        random_bag(random, random.choice((0, 1, 1, 1, 2, 2)), (1, 1, 2)) for _ in "io"
    )
    return inputs, outputs, inhibitors


def literal(bag: Bag) -> Term:
    return s.bag_sum([s.tokens(Term(str(count)), call("p", place)) for place, count in bag.items()])
