// The configuration graph, beside the net that is chosen in it.

/** @param {Configurations} graph What it lacks, as sentences. */
function configurationCaveats({ nets, total, graph, isCounted, isExhaustive, hasRules }) {
  // With no rules there is one net, however the run ended.
  if (!hasRules) return [];
  if (!total) {
    const why = summary.isSymbolic ? "only the explicit engine records it"
      : summary.isShared ? "several processes shared the states"
      : "the run ended before it could be had";
    return [`The configuration graph is left out, since ${why}. This is the first net.`];
  }
  const which = summary.resumed ? "" : "nearest ";
  return [
    total > nets.length && `Only ${which && "the "}${which}${nets.length} of ${grouped(total)} nets are shown.`,
    !isExhaustive && "The graph is partial: it covers the states that had been found, which may be a few more than were visited.",
    !isCounted && "There was no time to count every step of the rules: their counts are lower bounds, and some may be missing.",
    summary.isReduced && "Under symmetry, one net and one state stand for each orbit.",
    summary.resumed && total > 1 && "The run was resumed, so nets are not numbered by their distance.",
    !graph && "It has too many edges to draw; each net lists its rules.",
  ];
}

/**
 * @param {Configurations} configurations
 * @param {Geometry} graph
 * @param {(net: number) => void} choose
 */
function configurationGraph({ nets, rules }, graph, choose) {
  const drawn = rules.filter((rule) => rule[1] !== null);
  const edges = graph.edges.map(({ points, label, lines }) =>
    svg("g", { class: "arc" }, arcShapes("output", points), textLines(lines, label, "start")),
  );
  const viewport = new Viewport("The configuration graph");
  const cards = graph.nodes.map((node, at) => {
    const attributes = { class: "card", role: "button", tabindex: 0, "aria-label": nets[at].title };
    const card = svg("g", attributes, box(node, 7), textLines(node.lines, node.centre, "middle"));
    card.addEventListener("click", () => choose(at));
    // A click gives the focus too, and the card must then stay under the pointer.
    card.addEventListener("focusin", () => card.matches(":focus-visible") && viewport.reveal(node.centre));
    card.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choose(at);
    });
    return card;
  });
  viewport.show(svg("g", {}, edges, cards), graph.size);
  /** @param {number} net */
  const select = (net) => {
    cards.forEach((card, at) => card.setAttribute("aria-pressed", String(at === net)));
    edges.forEach((edge, at) => edge.classList.toggle("fired", drawn[at][0] === net));
    viewport.reveal(graph.nodes[net].centre);
  };
  return { element: viewport.element, select };
}

function configurationSection() {
  const { configurations } = pictures;
  const { nets, rules, graph, total, counts, isCounted } = configurations;
  const [view, detail, key] = [new NetView("The chosen net"), html("div", { class: "columns" }), html("div")];
  const titles = nets.map(({ title, states }) => (total ? `${title} (${counted(states, "state")})` : title));
  const list = chooser("Net", titles, choose);
  const picture = graph && (nets.length > 1 || rules.length > 0) ? configurationGraph(configurations, graph, choose) : null;
  let [chosen, isCompared] = [0, true];

  /** @param {number} index */
  function choose(index) {
    const { gone, come, removed, added, isFirst } = nets[index];
    const [scene, effect] = [new Scene(), { counts: [], gone, come }];
    scene.apply({ ...effect, counts: isFirst ? counts : [] });
    view.show(pictures.partTable.layouts[configurations.layout], scene, isCompared ? effect : { counts: [] });
    list.select.selectedIndex = chosen = index;
    picture?.select(index);
    const marks = legend([["come", "not in the first net"], ["gone", "only in the first net"], ["changed", "differs"]]);
    setChildren(key, isFirst ? remark("The first net, with the first marking.") : isCompared && marks);
    const rows = rules.filter((rule) => rule[0] === index).map(([, to, name, steps, bindings]) => [
      html("div", {}, name, bindings && html("p", { class: "bindings" }, bindings)),
      to === null ? "nets that are not shown" : button(nets[to].title, () => follow(to), { class: "link" }),
      `${isCounted ? "" : "≥ "}${grouped(steps)}`,
    ]);
    const lines = isFirst
      ? html("ul", { class: "lines", tabindex: 0 }, added.lines.map((line) => html("li", {}, line)))
      : difference(removed, added);
    const more = added.count - added.lines.length;
    setChildren(
      detail,
      rows.length > 0 && table("Rules from this net", ["name", "name", "number"], ["Rule", "Leads to", "Steps"], rows),
      html("div", {}, lines, remark(isFirst && more > 0 && `And ${grouped(more)} more.`)),
    );
  }

  /** @param {number} index The link that led there goes, so the focus moves to what replaces it. */
  function follow(index) {
    choose(index);
    const first = /** @type {?HTMLElement} */ (detail.querySelector(".table, .lines"));
    (first ?? list.select).focus({ preventScroll: true });
  }

  choose(0);
  const plain = toggle("Hide the differences from the first net", (isOn) => {
    isCompared = !isOn;
    choose(chosen);
  });
  return section(
    "nets",
    picture || nets.length > 1 ? "Configuration graph" : "Net",
    remark(configurationCaveats(configurations).filter(Boolean).join(" ")),
    nets.length > 1 && html("div", { class: "controls" }, list.element, plain),
    html("div", { class: "columns" }, picture?.element, html("div", {}, view.element, key, arcLegend())),
    detail,
  );
}
