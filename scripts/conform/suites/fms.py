"""The paper's manufacturing system, read unchanged, and the ring of reversible links."""

from math import comb

from ..check import Tally, expect
from ..context import Context, edit
from ..rewnet import LIMITED

PUBLISHED_STATES = {3: 350, 5: 1_232, 10: 8_932, 20: 84_007, 50: 2_186_132}
# With the rule r3, at M = 3, as Maude 3.2 counts them.
STATES_WITHIN_DEPTH = {10: 1_314, 20: 13_024, 30: 36_862}
RING_SIZES = ((3, 2), (5, 4), (8, 3), (10, 2))


def run(context: Context, tally: Tally) -> None:
    rewnet = context.rewnet
    fms = context.file("maude/fms.maude")
    for m, states in PUBLISHED_STATES.items():
        with tally.check(f"{fms.name}, M = {m}"):
            expected = {"states": states, "depth": 4 * m + 3, "nets": 3, "final": 0, "dead": 6}
            expected["edges"] = (15 * m**4 + 208 * m**3 + 375 * m**2 + 254 * m + 120) // 12
            expect(rewnet.json("explore", fms, "-p", f"M={m}"), expected)

    with_r3 = context.write(fms.name, edit(fms.read_text(), "*** crl [r3]", "crl [r3]"))
    with_r3.with_name("lib.maude").write_text(context.file("maude/lib.maude").read_text())
    for depth, states in STATES_WITHIN_DEPTH.items():
        with tally.check(f"{fms.name} with r3, to depth {depth}"):
            options = ("-p", "M=3", "--max-depth", str(depth))
            expect(rewnet.json("explore", with_r3, *options, exits=[LIMITED]), {"states": states})

    ring = context.file("maude/reversible-ring.maude")
    for links, tokens in RING_SIZES:
        with tally.check(f"{ring.name}, L = {links}, C = {tokens}"):
            answer = rewnet.json("explore", ring, "-p", f"L={links}", "-p", f"C={tokens}")
            markings = comb(links + tokens - 1, tokens)
            expect(answer, {"nets": 2**links, "states": 2**links * markings})
