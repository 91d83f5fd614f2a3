// A state, to which the effects of steps are applied or undone.

class Scene {
  /** The first net, with no tokens. */
  constructor() {
    const { places, parts, firstParts } = pictures.partTable;
    this.tokens = new Float64Array(places.length);
    /** For each part, whether the net has it. */
    this.has = new Uint8Array(parts.length).fill(1, 0, firstParts);
  }

  /** @param {Effect} effect */
  apply({ counts, gone = [], come = [] }) {
    for (const [place, change] of counts) this.tokens[place] += change;
    for (const part of gone) this.has[part] = 0;
    for (const part of come) this.has[part] = 1;
  }

  /** @param {Effect} effect */
  undo({ counts, gone = [], come = [] }) {
    for (const [place, change] of counts) this.tokens[place] -= change;
    for (const part of come) this.has[part] = 0;
    for (const part of gone) this.has[part] = 1;
  }

  /**
   * Visits each part that the net has, or had before the effect that led to it.
   * @param {Effect} effect
   * @param {(part: Part, was: boolean, is: boolean) => void} visit
   */
  forEachPart(effect, visit) {
    const [gone, come] = [new Set(effect.gone), new Set(effect.come)];
    pictures.partTable.parts.forEach((part, at) => {
      const is = this.has[at] === 1;
      if (is || gone.has(at)) visit(part, !come.has(at), is);
    });
  }
}

/** @type {(kind: string, transition: number, place: number) => string} Of a part, whatever its weight. */
const partKey = (kind, transition, place) => `${kind} ${transition} ${place}`;

/** @param {Effect} effect The transitions that it fires or changes. */
function transitionsOf({ transition, gone = [], come = [] }) {
  const changed = [...come, ...gone].map((part) => pictures.partTable.parts[part][1]);
  return [...new Set([transition ?? -1, ...changed])].filter((index) => index >= 0);
}
