"""What a user does with a report. What the page shows is held against `--json` and the models."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Any

from conform.check import Failure
from conform.rewnet import CHECKOUT, LIMITED, REFUSED, VIOLATED

from .visit import TITLE, Visit

FMS = CHECKOUT / "models/fms.rwn"
NEXT, PREVIOUS, LAST = (f'[aria-label="{which} step"]' for which in ("Next", "Previous", "Last"))
BOX = "element.getBoundingClientRect().toJSON()"


def same(found: Any, wanted: Any) -> None:
    if found != wanted:
        raise Failure(f"found {found!r}, wanted {wanted!r}")


def has(visit: Visit, selector: str, text: str) -> None:
    if not any(text in shown for shown in visit.tab.each(selector)):
        raise Failure(f"no {selector} has {text!r}: {visit.tab.each(selector)}")


def click_through(visit: Visit, first: dict[str, int], steps: list[dict[str, Any]]) -> None:
    """To the end with the mouse, and back with the keyboard."""
    markings = [first]
    for step in steps:
        same(visit.marking(), markings[-1])
        visit.tab.click(NEXT)
        counts = {**markings[-1], **step["counts"]}
        markings.append({place: count for place, count in counts.items() if count})
        same(visit.tab.each(".caption .name"), [step["name"]])
        same(visit.transitions(".fired"), [step["name"]] if step["kind"] == "transition" else [])
        lines = [f"− {line}" for line in step["removed"]] + [f"+ {line}" for line in step["added"]]
        same(visit.tab.each(".detail .lines li"), lines)
    for marking in reversed(markings):
        same(visit.marking(), marking)
        visit.tab.press("ArrowLeft")


def explore(visit: Visit) -> None:
    visit.open("explore", FMS, "-p", "M=10")
    same(visit.tab.each(".banner strong"), ["COMPLETE"])
    same(visit.tab.each(".facts dd")[:6], ["8,932", "33,180", "43", "3", "0", "6"])
    same(len(visit.tab.each("#levels .bar")), 44)
    same(len(visit.transitions(":not(.absent)", "nets")), 7)
    lost = []
    for net in (1, 2):
        visit.tab.click("#nets .card", net)
        lost.append(visit.transitions(".gone", "nets"))
    same(sorted(lost), [["fail1", "work1"], ["fail2", "work2"]])


def lasso(visit: Visit) -> None:
    words = ("check", FMS, "-p", "M=3", "--home", "--ltl", "[]<> nominal", "--json")
    found = json.loads(visit.open(*words, code=VIOLATED))["properties"][1]
    same(visit.tab.each("#verdicts .badge"), ["holds", "violated"])
    click_through(visit, {"store": 6, "ok": 1}, found["trace"])
    visit.tab.click(LAST)
    visit.tab.click(NEXT)
    has(visit, ".caption", f"Step {found['cycle'] + 1} of")
    flying = visit.tab.each(".flights circle", "element.getAnimations().length")
    same(bool(flying) and all(flying), True)
    visit.tab.press("Home")
    for _ in range([step["kind"] for step in found["trace"]].index("rule") + 1):
        visit.tab.press("ArrowRight")
    # `degrade` takes two transitions with their five arcs, and one arc each of two others.
    same([len(visit.transitions(".gone")), len(visit.tab.each("#traces .arc.gone"))], [2, 7])
    same(sorted(visit.tab.each("#traces .arc.changed text")), ["1→2", "2→1"])


def markup(visit: Visit) -> None:
    names = [
        "</script><script>alert(1)</script>",
        "<img src=x onerror=alert(2)>",
        "<!-- &amp; ]]>",
        "</text></svg><b>b",
        "<i>'`${x}`",
        "<style>*{display:none}",
        "<u>späť 日本語",
    ]
    source, target, third, move, later, rule, claim = (f'"{name}"' for name in names)
    model = visit.model(
        f"""net first {{ {move}: {source} -> {target} }}
        net second {{ {later}: {target} -> {third} unless {source} }}
        start first with 2 {source}
        rule {rule} {{ match {move}: ?from -> ?to; when ?from == 0; become second }}
        property {claim}: invariant {third} < 2""",
        "<b>&.rwn",
    )
    found = json.loads(visit.open("check", model, "--json", code=VIOLATED))["properties"][0]
    click_through(visit, {names[0]: 2}, found["trace"])
    same(visit.tab.each("h1"), [str(model)])
    has(visit, "#verdicts td", names[6])
    has(visit, "#nets td", names[5])
    visit.tab.click(".step-list button", 3)
    same([visit.transitions(".gone"), visit.transitions(".come")], [[names[3]], [names[4]]])
    same(visit.tab.each("img, b, i, u"), [])
    same([len(visit.tab.each(tag)) for tag in ("script", "style")], [3, 1])


def solutions(visit: Visit) -> None:
    found = json.loads(visit.open("search", FMS, "-p", "M=4", "--where", "dead", "--json"))
    same(len(visit.tab.each("#solutions button")), 6)
    for index, solution in enumerate(found["solutions"]):
        visit.tab.click("#solutions button", index)
        visit.tab.press("End")
        same(visit.marking(), solution["marking"])


def long_trace(visit: Visit) -> None:
    model = visit.model("start { count: left -> done } with 100000 left")
    visit.open("check", model, "--deadlock-free", code=VIOLATED)
    visit.tab.click(LAST)
    visit.tab.click(PREVIOUS)
    same(visit.marking(), {"left": 1, "done": 99_999})
    visit.tab.click('[aria-label="Step"]')
    same(sum(visit.marking().values()), 100_000)
    same(round(visit.marking()["done"], -4), 50_000)
    same(len(visit.tab.each("*", "0")) < 3000, True)


def pipeline(visit: Visit, length: int) -> None:
    stages = "\n".join(f"t{at}: p{at} -> p{at + 1}" for at in range(length))
    model = visit.model(f"start {{\n{stages}\n}} with p0")
    visit.open("search", model, "--arrow", "!", "--trace")
    visit.tab.click(LAST)
    same(visit.transitions(""), [f"t{length - 1}"])
    shows_last_step(visit, length)


def shows_last_step(visit: Visit, length: int) -> None:
    same([visit.marking(), visit.transitions(".fired")], [{f"p{length}": 1}, [f"t{length - 1}"]])
    window, fired = visit.tab.each("#traces :is(.canvas, .transition.fired)", BOX)
    same(window["top"] < fired["top"] < fired["bottom"] < window["bottom"], True)
    same(fired["height"] > 15, True)


def large_net(visit: Visit) -> None:
    pipeline(visit, 250)
    visit.tab.click("#traces [type=checkbox]")
    same(len(visit.transitions("")), 250)
    shows_last_step(visit, 250)


def huge_net(visit: Visit) -> None:
    pipeline(visit, 1000)
    has(visit, "#traces .remark", "Too large to draw whole")


def crowded_step(visit: Visit) -> None:
    """The places that a step changes are shown, however many others it only tests."""
    flags = " + ".join(f"flag{at}" for at in range(40))
    model = visit.model(f"start {{ go: {flags} + y -> {flags} + z }} with {flags} + y")
    visit.open("check", model, "--deadlock-free", code=VIOLATED)
    visit.tab.click(LAST)
    same(sorted(visit.tab.each("#traces .place.touched", TITLE)), ["y: 0 tokens", "z: 1 token"])
    same(visit.tab.each(".marking td.name")[:2], ["y", "z"])


def many_nets(visit: Visit) -> None:
    visit.open("explore", CHECKOUT / "models/ring.rwn")
    has(visit, "#nets .remark", "32 of 256 nets")
    visit.tab.click('#nets [aria-label="Zoom in"]')
    visit.tab.click("#nets td button")
    same(visit.tab.evaluate("document.activeElement.closest('#nets') !== null"), True)
    visit.tab.evaluate("document.querySelector('#nets .card').focus()")
    for _ in range(31):
        visit.tab.press("Tab")
        window, card = visit.tab.each("#nets .canvas:has(.card), .card:focus", BOX)
        middle = (card["left"] + card["right"]) / 2
        same(window["left"] < middle < window["right"], True)


def keys(visit: Visit) -> None:
    model = visit.model("start { count: left -> done } with 3 left")
    visit.open("check", model, "--deadlock-free", code=VIOLATED)
    visit.tab.press("End")
    same(visit.marking(), {"done": 3})
    visit.tab.press("Home")
    for done, cell in enumerate((".marking td", "#verdicts td"), start=1):
        visit.tab.click(cell)
        visit.tab.press("ArrowRight")
        same(visit.marking(), {"left": 3 - done, "done": done})


def whole_window(visit: Visit) -> None:
    visit.open("explore", visit.model("start { t: a -> b unless b } with a"))
    same(visit.tab.each(".legend li"), ["inhibitor arc"])
    visit.tab.click('[aria-label="Fill the window"]')
    same(visit.tab.each(".canvas", BOX)[0]["height"] > 800, True)
    visit.tab.press("Escape")
    visit.tab.resize(390, 800)
    buttons, picture = visit.tab.each(".zoom, .canvas", BOX)
    same([picture["height"] < 700, buttons["bottom"] <= picture["top"]], [True, True])


def search_question(visit: Visit) -> None:
    model = visit.model("start { t: a -> b } with a\nrule drop { when b > 0; remove t }")
    question = ("--arrow", "!", "--from", "2 a", "--where", "b > 0", "--skip-ill-defined")
    visit.open("search", model, *question)
    same(visit.tab.each(".question"), ["States with no successor, reachable from 2 a, where b > 0"])
    has(visit, "#summary .remark", "were skipped")


def early_stop(visit: Visit) -> None:
    model = visit.model("start { t: 0 -> a; u: 0 -> b }")
    visit.open("check", model, "--invariant", "a < 3", code=VIOLATED)
    has(visit, "#levels .remark", "The largest finished level")
    has(visit, "#levels .remark", "a later level may be larger")
    same([text for text in visit.tab.each("#nets .remark") if "partial" in text], [])


def explained(visit: Visit) -> None:
    visit.open("check", CHECKOUT / "models/failover.rwn", code=VIOLATED)
    has(visit, "#verdicts td", "durable: invariant all(i in 1..N:")
    has(visit, ".why", "primary[3] = 1, log[3] = 0, acknowledged = 1")
    traces = visit.tab.each("#verdicts button")
    visit.tab.click("#verdicts button", len(traces) - 1)
    same(visit.tab.each(".place.blamed"), [])
    visit.tab.press("End")
    for _ in ("as it starts", "with the other view"):
        blamed = sorted(visit.tab.each(".place.blamed", TITLE))
        same(blamed, ["acknowledged: 1 token", "log[3]: 0 tokens", "primary[3]: 1 token"])
        visit.tab.click("#traces [type=checkbox]")


def bindings(visit: Visit) -> None:
    model = visit.model(
        "start { t: a -> b } with a\nrule back { match t: ?x -> ?y; move ?y to ?x }"
    )
    visit.open("check", model, "--ltl", "<>[] a > 0", code=VIOLATED)
    has(visit, ".step-list .bindings", "x = a, y = b")
    same(visit.tab.each(".step-list .badge.cycle"), ["loop starts", "loop ends"])
    has(visit, "#nets .arc text", "x = a, y = b")
    has(visit, "#nets td .bindings", "x = a, y = b")


def explained_loop(visit: Visit) -> None:
    model = visit.model("start { ab: a -> b; bc: b -> c; cd: c -> d; dc: d -> c } with a")
    visit.open("check", model, "--ltl", "G (b > 0 -> F a > 0)", code=VIOLATED)
    has(visit, ".why", "`a > 0` never holds in the loop")
    for blamed, marks in (
        ([], []),
        (["a", "b"], []),
        (["a"], []),
        (["a"], ["loop starts"]),
        (["a"], ["loop ends"]),
    ):
        same(sorted(title[0] for title in visit.tab.each(".place.blamed", TITLE)), blamed)
        same(visit.tab.each(".caption .badge"), marks)
        visit.tab.press("ArrowRight")
    visit.tab.press("End")
    has(visit, ".caption", "back in the state after step 2")


def deadlock(visit: Visit) -> None:
    model = visit.model("start { take: a -> b; join: b + c -> d } with a")
    visit.open("check", model, "--deadlock-free", code=VIOLATED)
    has(visit, ".why li", "join lacks 1 token in c")
    visit.tab.press("End")
    same(sorted(visit.tab.each(".place.blamed", TITLE)), ["a: 0 tokens", "c: 0 tokens"])


def dead_transition(visit: Visit) -> None:
    model = visit.model("start { once: a -> b; bc: b -> c; cb: c -> b } with a")
    visit.open("check", model, "--live", code=VIOLATED)
    has(visit, ".why", "once never fires after this run")
    visit.tab.press("End")
    same(visit.tab.each(".place.blamed", TITLE), ["a: 0 tokens"])


def cut_short(visit: Visit) -> None:
    visit.open("check", FMS, "--deadlock-free", "--max-states", "5000", code=LIMITED)
    same(visit.tab.each(".banner strong, #verdicts .badge"), ["INCOMPLETE", "unknown"])
    same(len(visit.tab.each(".bar.partial")), 1)


def ill_defined(visit: Visit) -> None:
    model = visit.model("start { t: a -> b } with a\nrule drop { when b > 0; remove t }")
    visit.open("explore", model, code=VIOLATED)
    visit.tab.click(LAST)
    same(visit.tab.each(".banner strong, .caption .name"), ["ILL-DEFINED", "drop"])


def refused(visit: Visit) -> None:
    visit.open("explore", visit.model("start { t: a -> <b> }"), code=REFUSED)
    has(visit, "#summary pre", "a -> <b>")


def sweep(visit: Visit) -> None:
    visit.open("sweep", FMS, "-p", "M=1..24", "--max-states", "100000", code=LIMITED)
    # The closed form passes 100,000 after M = 21.
    marks = [len(visit.tab.each(selector)) for selector in (".mark", ".mark.incomplete")]
    same(marks, [3 * 24, 3 * 3])
    has(visit, "#runs td", "84,007")


def sweep_answers(visit: Visit) -> None:
    questions = ("--invariant", "product < 3", "--measure", "minimum(0 - product)")
    visit.open("sweep", FMS, "-p", "M=1..5", *questions, code=VIOLATED)
    same(len(visit.tab.each(".mark")), (2 + 3) * 5)
    has(visit, "#curves p", "first at M=3")
    has(visit, "#runs td", "-5")


def measures(visit: Visit) -> None:
    visit.open("measure", FMS, "-p", "M=2", "--measure", "maximum(product)", "--trace")
    has(visit, "#measures td", "8 steps")


def pump(visit: Visit) -> Path:
    return visit.model(
        "param F = 0.5\nstart { fail: up -> down rate F; mend: down -> up rate 1.5 } with up"
    )


def sweep_decimals(visit: Visit) -> None:
    questions = ("--measure", "time_to(down > 0)", "--measure", "steady(up)")
    never = ("--measure", "time_to(up > 1)")
    visit.open("sweep", pump(visit), "-p", "F=1e-6,1e-5,1e-4,0.001,0.01", *questions, *never)
    same(len(visit.tab.each(".mark")), (2 + 3) * 5)
    has(visit, "#runs td", "∞")
    # The mean time is 1 / F, which is a straight line if both axes are logarithmic.
    for axis in ("cx", "cy"):
        marks = visit.tab.each("figure:first-child .mark", f"+element.getAttribute('{axis}')")
        same(len({round(after - before) for before, after in pairwise(marks)}), 1)


def sweep_lifetimes(visit: Visit) -> None:
    visit.open("sweep", pump(visit), "-p", "F=0.1..0.5", "--measure", "time_to(down > 0)")
    same(visit.tab.each("#runs td:nth-child(2)"), ["0.1", "0.2", "0.3", "0.4", "0.5"])
    has(visit, ".axes text", "0.3")


def chain(visit: Visit) -> None:
    asked = ("steady(up)", "at(0..4 step 0.25, up)", "time_to(up > 1)", "maximum(down)")
    words = [word for measure in asked for word in ("--measure", measure)]
    found = json.loads(visit.open("measure", pump(visit), *words, "--json"))["measures"]
    same(visit.tab.each("#measures td:first-child"), ["0.75", "a curve", "infinite", "1"])
    has(visit, ".facts dt", "tangible")
    values = visit.tab.each("#times td:nth-child(2)", "+element.textContent")
    same(values, [point["value"] for point in found[1]["curve"]])
    same([len(visit.tab.each("#times .mark")), round(values[4], 5)], [17, 0.78383])
    has(visit, "#times td", "±")


def chain_fault(visit: Visit) -> None:
    model = visit.model("start { go: a -> b rate 1; back: b -> a } with a")
    visit.open("measure", model, "--measure", "at(0..3, a)", code=VIOLATED)
    same(visit.tab.each(".banner strong, #measures .badge"), ["FAULT", "unknown"])
    has(visit, ".banner", "`back` is timed and has no rate")
    visit.tab.click(LAST)
    same(visit.marking(), {"b": 1})


def strategy(visit: Visit) -> None:
    model = visit.model(
        "start { t: a -> b } with b\nrule back { move b to a }\nrule more { put a }\n"
        "strategy s { atomic { back; more }; back }"
    )
    visit.open("search", model, "--where", "a == 2", "--max-solutions", "1", "--trace")
    has(visit, ".caption .position", "strategy s at `atomic` (line 4)")
    visit.tab.click(LAST)
    has(visit, ".caption .position", "strategy s at `back` (line 4)")
    same([step.split()[1] for step in visit.tab.each(".inner li")], ["back", "more"])


def drawing(visit: Visit) -> None:
    """The flow runs leftward, as drawn, and two transitions share a name and a spot."""
    nodes = [("place", "a", 300), ("transition", "t", 200), ("transition", "u", 200)]
    body = "".join(
        f'<{tag} id="{key}"><name>&lt;{tag}></name>'
        f'<graphics><position x="{x}" y="0"/></graphics></{tag}>'
        for tag, key, x in [*nodes, ("place", "b", 100)]
    )
    body = body.replace("</place>", "<initialMarking>1</initialMarking></place>", 1)
    body += "".join(f'<arc source="{a}" target="{b}"/>' for a, b in ("at", "au", "tb"))
    model = visit.model(f"<net>{body}</net>", "drawn.pnml")
    visit.open("check", model, "--invariant", "b == 0", code=VIOLATED)
    visit.tab.click(LAST)
    same(visit.tab.each(".caption .name"), ["<transition> (t)"])
    same(visit.tab.each("#traces .transition.fired text"), ["<transition>", "(t)"])
    same(visit.tab.each("#traces .place.blamed", TITLE), ["<place> (b): 1 token"])
    a, b, t, u = visit.tab.each("#traces .place > circle, #traces .transition rect", BOX)
    same(a["x"] > t["x"] == u["x"] > b["x"] and a["y"] == b["y"] and t["y"] != u["y"], True)


CASES = (
    *(explore, lasso, markup, solutions, long_trace, large_net, huge_net, many_nets),
    *(cut_short, ill_defined, refused, sweep, sweep_answers, measures, strategy),
    *(sweep_decimals, sweep_lifetimes, chain, chain_fault, drawing),
    *(crowded_step, keys, whole_window, search_question, early_stop, explained, bindings),
    *(explained_loop, deadlock, dead_transition),
)
