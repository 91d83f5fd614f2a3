"""Maude terms as text, with no more parentheses than their precedences ask for."""

from typing import NamedTuple


class Term(NamedTuple):
    text: str
    precedence: int = 0

    def __str__(self) -> str:
        return self.text

    def within(self, precedence: int) -> str:
        """The text, for a position that takes terms up to `precedence`."""
        return self.text if self.precedence <= precedence else f"({self.text})"


NIL = Term("nilP")

# The precedences of operators.
TIMES = 31
PLUS = 33
TOKENS = 35
COMPARE = 37
SUM = 39
DIFFERENCE = 41
COVER = 43
EQUAL = 51
NOT = 53
CONNECTIVES = {"and": 55, "and-then": 55, "xor": 57, "or": 59, "or-else": 59, "implies": 61}
_GROUP_RIGHT = ("and-then", "or-else", "implies")


def call(name: str, *arguments: Term | str | int) -> Term:
    # A comma in an argument would be taken for the next argument.
    texts = [each.within(120) if isinstance(each, Term) else str(each) for each in arguments]
    return Term(f"{name}({', '.join(texts)})")


def infix(left: Term, operator: str, right: Term, precedence: int) -> Term:
    lean = operator in _GROUP_RIGHT
    text = f"{left.within(precedence - lean)} {operator} {right.within(precedence - (not lean))}"
    return Term(text, precedence)


def prefix(operator: str, operand: Term, precedence: int = 15) -> Term:
    return Term(f"{operator} {operand.within(precedence)}", precedence)


def lookup(table: Term, key: Term) -> Term:
    return Term(f"{table.within(23)}[{key}]", 23)


def tokens(count: Term, place: Term) -> Term:
    return infix(count, ".", place, TOKENS)


def bag_sum(parts: list[Term]) -> Term:
    if len(parts) < 2:
        return parts[0] if parts else NIL
    return Term(" + ".join(part.within(SUM) for part in parts), SUM)


def matrix(bags: list[Term]) -> Term:
    return Term(f"[{', '.join(map(str, bags))}]")


def entry(name: Term, arcs: Term) -> Term:
    return Term(f"{name} |-> {arcs}", 41)


def union(parts: list[Term]) -> Term:
    if len(parts) < 2:
        return parts[0] if parts else Term("emptyN")
    return Term(", ".join(map(str, parts)), 121)


def system(net: Term, marking: Term) -> Term:
    return Term(f"{net.within(23)} {marking.within(DIFFERENCE)}", 41)
