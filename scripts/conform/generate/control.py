"""Random `.rwn` models with priorities and strategies. No step makes a token, so each is finite."""

from random import Random

PLACES = ("a", "b", "c", "d")
TRANSITIONS = ("u", "v", "w")

# `{p}`, `{q}` and `{r}` are different places, and `{s}` and `{t}` transitions. Some of these can
# leave the net empty, or name a transition twice.
RULES = (
    ("", "move {p} to {q}"),
    ("", "move {p} to {q}"),
    ("", "when {p} > {r}; move all {p} to {q}"),
    ("", "when {p} == 0; move {q} to {r}"),
    ("", "for ?n in 1..{p}; move ?n {p} to {q}"),
    ("", "take {p} + {q}"),
    ("", "when has({t}); remove {t}"),
    ("", "match ?t: {p} -> _ unless ...; remove ?t"),
    ("", "when not has({t}); add {t}: {p} -> {q}"),
    ("", "add spare"),
    ("", "when has(x); remove spare"),
    ("", "when {p} > 0; become {{}}"),
    ("", "when not first; become first"),
    ("", "when priority({t}) == 0; set priority({t}) = 1"),
    ("on state", "match state(?net, 1 {p} + ...?rest); become state(?net, {q} + ?rest)"),
    ("on net", "match {t}: ?p -> ?q; become {t}: ?q -> ?p"),
    ("on arcs", "match {p} -> {q}; become {p} -> {r}"),
    ("on bag", "match 2 {p}; become {q} + {r}"),
    ("on transition", "match {s}; become {t}"),
    ("on place", "match {p}; become {q}"),
)


def random_model(random: Random) -> str:
    names = [f"r{number}" for number in range(random.randint(2, 4))]
    net = "; ".join(transition(random, name) for name in TRANSITIONS[: random.randint(1, 3)])
    tokens = " + ".join(random.choices(PLACES, k=random.randint(2, 3)))
    asked, (p, q) = random.choice(names), random.sample(PLACES, 2)
    lines = [
        f"place {', '.join(PLACES)}",
        f"transition {', '.join(TRANSITIONS)}",
        f"net first {{ {net} }}",
        f"net spare {{ x: {p} -> {q} }}",
        f"start first with {tokens}",
        *(rule(random, name) for name in names),
        *(
            f"strategy s{number} {block(random, names, 2)}"
            for number in range(random.choice((0, 1, 1, 1, 2)))
        ),
        f"property safe: invariant enabled({asked}) -> {p} <= {q}",
        f"property possible: ctl EF (not enabled({asked}) and {p} > 0)",
        f"property returns: ltl [] <> (initial or {q} > 1)",
        "property moves: deadlock_free",
    ]
    return "\n".join(lines) + "\n"


def transition(random: Random, name: str) -> str:
    p, q, r = random.sample(PLACES, 3)
    clause = random.choice(("", "", f" unless {r}", " priority 1", " priority 2"))
    return f"{name}: {p} -> {q}{clause}"


def rule(random: Random, name: str) -> str:
    (p, q, r), (s, t) = random.sample(PLACES, 3), random.sample(TRANSITIONS, 2)
    sort, body = random.choice(RULES)
    # The first rule always states one, so that even a model without a strategy has control.
    priority = f"priority {random.randint(0, 2)}" if name == "r0" or random.random() < 0.3 else ""
    return f"rule {name} {sort} {priority} {{ {body.format(p=p, q=q, r=r, s=s, t=t)} }}"


def block(random: Random, rules: list[str], depth: int) -> str:
    statements = [statement(random, rules, depth) for _ in range(random.randint(1, depth + 1))]
    return f"{{ {'; '.join(statements)} }}"


def statement(random: Random, rules: list[str], depth: int) -> str:
    keyword = random.choice(("", "try", "repeat", *(("either", "atomic") if depth else ())))
    if keyword == "either":
        return f"either {block(random, rules, depth - 1)} or {block(random, rules, depth - 1)}"
    if keyword == "atomic":
        return f"atomic {block(random, rules, depth - 1)}"
    return f"{keyword} {random.choice(rules)}".strip()
