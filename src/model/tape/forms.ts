// A matrix as a linear function of entries on the tape. It gets entries of its own only when a step needs them.
import { forEachMove } from "../graph/evaluate";
import { entryCount, type Node, tooLarge } from "../graph/node";
import { ZERO } from "./store";

/** Bounds the time and the memory of compiling, to seconds and about a GiB. */
export const MAX_TERMS = 2 ** 26;

/** For each entry of the matrix, the entry of the tape that holds it; ZERO wherever it is always zero. */
export type Places = Int32Array;

/** Entry e is the sum of factors[t]·(the tape's entry sources[t]), for t from starts[e] up to starts[e + 1]. */
export interface Terms {
  readonly starts: number[];
  readonly sources: number[];
  readonly factors: number[];
}

export type Flat = Places | Terms;

/** A weighted sum that is not yet multiplied out, so that a chain of n additions takes time n, not n². */
export type Sum = (readonly [factor: number, form: Form])[];

export type Form = Flat | Sum;

export const isPlaces = (form: Form): form is Places => form instanceof Int32Array;

/** The terms of `count` entries, each of which `fill` appends. */
export function build(count: number, fill: (terms: Terms, entry: number) => void): Terms {
  const terms: Terms = { starts: [0], sources: [], factors: [] };
  for (let e = 0; e < count; e++) {
    fill(terms, e);
    if (terms.sources.length > MAX_TERMS) throw tooLarge("terms", terms.sources.length, MAX_TERMS);
    terms.starts.push(terms.sources.length);
  }
  return terms;
}

/** Adds factor·(an entry of a form) to the entry being built. A 1×1 form serves for every entry. */
export function append(terms: Terms, form: Flat, entry: number, factor: number): void {
  if (factor === 0) return;
  if (isPlaces(form)) {
    const source = form[form.length === 1 ? 0 : entry];
    if (source === ZERO) return;
    terms.sources.push(source);
    terms.factors.push(factor);
    return;
  }
  const e = form.starts.length === 2 ? 0 : entry;
  for (let t = form.starts[e]; t < form.starts[e + 1]; t++) {
    terms.sources.push(form.sources[t]);
    terms.factors.push(factor * form.factors[t]);
  }
}

/** The terms of these entries of a form; by default, of its first `count`. */
export function multipliedOut(form: Form, count: number, entries?: Int32Array): Terms {
  const parts: Flat[] = [];
  const factors: number[] = [];
  for (const pending: Sum = [[1, form]]; pending.length > 0; ) {
    const [factor, part] = pending.pop() as Sum[number];
    if (Array.isArray(part)) for (let k = part.length - 1; k >= 0; k--) pending.push([factor * part[k][0], part[k][1]]);
    else {
      parts.push(part);
      factors.push(factor);
    }
  }
  return build(count, (terms, e) => {
    for (let k = 0; k < parts.length; k++) append(terms, parts[k], entries ? entries[e] : e, factors[k]);
  });
}

/** The form of a rearrangement, from those of its arguments. */
export function moved(node: Node, forms: readonly Flat[]): Flat {
  const from = new Int32Array(entryCount(node));
  if (forms.every(isPlaces)) {
    forEachMove(node, (to, argument, entry) => {
      from[to] = forms[argument][entry];
    });
    return from;
  }
  const owners = new Int32Array(from.length).fill(-1);
  forEachMove(node, (to, argument, entry) => {
    owners[to] = argument;
    from[to] = entry;
  });
  return build(from.length, (terms, e) => owners[e] >= 0 && append(terms, forms[owners[e]], from[e], 1));
}

/** Whether no entry has more than one term. */
export function isShort({ starts }: Terms): boolean {
  for (let e = 1; e < starts.length; e++) if (starts[e] > starts[e - 1] + 1) return false;
  return true;
}
