// The data of the page. Places, transitions and parts go by their index in the table of parts.

/**
 * @typedef {object} Summary
 * @property {"explore" | "search" | "check" | "measure" | "sweep"} command
 * @property {string[]} models
 * @property {string} commandLine
 * @property {string} version
 * @property {"complete" | "incomplete" | "ill-defined" | "fault" | "failed" | "unfinished"} status
 * @property {?string} [cause]
 * @property {[string, string][]} [facts]
 * @property {string[]} [notes]
 * @property {?string} [growing]
 * @property {boolean} [resumed]
 * @property {boolean} [skipsIllDefined]
 * @property {boolean} [isReduced] Whether states stand for orbits.
 * @property {boolean} [isShared] Whether several processes shared the run.
 * @property {boolean} [isSymbolic] Whether the engine worked on sets of states, and so has no levels.
 * @property {Verdict[]} [verdicts]
 * @property {{predicate: ?string, arrow: "1" | "+" | "*" | "!", from: ?string, count: number, askedForTraces: boolean, hasEnough: boolean}} [search]
 * @property {Measure[]} [measures]
 * @property {?[string, string[]][]} [coverage] What is never used, by heading.
 * @property {string[]} [remarks] What the question itself has to add to the notes.
 * @property {Sweep} [sweep]
 *
 * @typedef {object} Verdict
 * @property {string} name
 * @property {?boolean} holds
 * @property {?string} statement The property as the model's file words it.
 * @property {?{text: string, marks: [number, number, string[]][]}} why
 *   How its trace breaks it, and the places to blame from one step to another.
 *
 * @typedef {object} Measure
 * @property {string} name
 * @property {string} answer
 * @property {boolean} isKnown
 * @property {boolean} isUndefined
 * @property {?number} [error]
 * @property {boolean} [isEstimate] Whether its errors are estimates, and not bounds.
 * @property {{time: number, value: ?number, error: ?number}[]} [curve]
 *
 * @typedef {object} Sweep
 * @property {string[]} parameters
 * @property {string[]} columns
 * @property {{name: string, kind: "property" | "measure"}[]} questions
 * @property {string[]} verdicts A sentence for each model and property.
 * @property {Run[]} runs
 *
 * @typedef {object} Run
 * @property {string} model
 * @property {(?string)[]} values One for each parameter.
 * @property {(?string)[]} counts One for each column.
 * @property {(?string)[]} answers One for each question: "true", "false", "inf" or a number.
 * @property {?number} seconds
 * @property {?number} bytes
 * @property {number} threads
 * @property {"complete" | "incomplete" | "ill-defined" | "faulty" | "failed"} status
 * @property {string} cause
 *
 * @typedef {object} Pictures
 * @property {[string, string][]} parameters
 * @property {Levels} levels
 * @property {Configurations} configurations
 * @property {{depth: ?number, marking: string, net: ?number}[]} solutions
 * @property {Trace[]} traces
 * @property {PartTable} partTable
 *
 * @typedef {object} Levels
 * @property {number} first
 * @property {number} count
 * @property {number} stride The levels in a bar.
 * @property {number[]} bars
 * @property {[number, number]} widest Its states and its depth.
 * @property {number} partial The states of a further level that was cut short.
 *
 * @typedef {object} PartTable
 * @property {string[]} places
 * @property {string[]} transitions
 * @property {Part[]} parts
 * @property {number} firstParts The first net has the parts before this one.
 * @property {(?Layout)[]} layouts `null` where the nets are too large.
 *
 * @typedef {"input" | "output" | "inhibitor" | "read" | "reset"} ArcKind
 * @typedef {[ArcKind | "transition" | "capacity", number, number, number]} Part
 *   Its kind, its transition and its place or -1, and its weight, priority or capacity.
 *
 * @typedef {[number, number]} Point
 * @typedef {{centre: Point, half: Point, lines: string[], label?: Point, anchor?: string}} PlacedNode
 * @typedef {{points: Point[], label: Point, lines: string[], outward?: Point}} PlacedEdge
 *   `outward` is the way that the border of its target faces.
 * @typedef {{size: Point, nodes: PlacedNode[], edges: PlacedEdge[]}} Geometry
 * @typedef {Geometry & {places: number[], transitions: number[], arcs: [ArcKind, number, number][]}} Layout
 *   Its nodes are the places and then the transitions, and its edges are the arcs.
 *
 * @typedef {object} Effect What a step changes.
 * @property {[number, number][]} counts Places, each with what is added to its count.
 * @property {number} [transition]
 * @property {string} [rule]
 * @property {[string, string][]} [bindings]
 * @property {string[]} [inner] For an atomic block, each rule that it applies, with its changes.
 * @property {string[]} [positions] Where each strategy stands afterwards.
 * @property {number[]} [gone] Parts.
 * @property {number[]} [come]
 * @property {string[]} [removed] The same as text.
 * @property {string[]} [added]
 * @property {?number} [net] The number of the net after it, if that is in the configuration graph.
 * @property {boolean} [illDefined]
 *
 * @typedef {object} Trace
 * @property {["ill-defined" | "fault" | "verdict" | "solution" | "measure", number]} shows
 * @property {Effect} start From the first net with no tokens to the trace's first state.
 * @property {Effect[]} effects
 * @property {string} steps The index of each step's effect, with spaces between.
 * @property {number} length The steps of the whole trace, which may be more.
 * @property {?number} cycle
 * @property {boolean} mayNotBeShortest
 * @property {number} layout
 *
 * @typedef {{lines: string[], count: number}} Excerpt
 * @typedef {object} Configuration A net, by how it differs from the first.
 * @property {string} title
 * @property {number} states
 * @property {boolean} isFirst
 * @property {number[]} gone
 * @property {number[]} come
 * @property {Excerpt} removed
 * @property {Excerpt} added For the first net, all of it.
 *
 * @typedef {object} Configurations
 * @property {Configuration[]} nets
 * @property {[number, ?number, string, number, string][]} rules Source, target if listed, rule, steps and bindings.
 * @property {number} total The nets that were reached; 0 if that is not known.
 * @property {boolean} isCounted
 * @property {boolean} isExhaustive
 * @property {boolean} hasRules
 * @property {?Geometry} graph Its edges are the rules whose target is listed.
 * @property {[number, number][]} counts The first marking.
 * @property {number} layout
 */

/** @param {string} id */
const readData = (id) => JSON.parse(document.getElementById(id)?.textContent ?? "null");

/** @type {Summary} */
const summary = readData("summary-data");
/** @type {Pictures} It is `null` for a sweep, and for a run with no result. */
const pictures = readData("picture-data");
