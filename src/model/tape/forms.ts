// A matrix as a linear function of entries on the tape. It gets entries of its own only when a step needs them.
import { forEachMove } from "../graph/evaluate";
import { entryCount, type Node, tooLarge } from "../graph/node";
import { withRoom } from "./derivatives";
import { ZERO } from "./store";

/** Bounds the time and the memory of compiling, to seconds and about a GiB. */
export const MAX_TERMS = 2 ** 26;

/** For each entry of the matrix, the entry of the tape that holds it; ZERO wherever it is always zero. */
export type Places = Int32Array;

/** Entry e is the sum of factors[t]·(the tape's entry sources[t]), for t from starts[e] up to starts[e + 1]. */
export class Terms {
  readonly starts: Int32Array;
  /** These two may be longer than the `length` terms. */
  sources: Int32Array;
  factors: Float64Array;
  length = 0;

  constructor(entries: number, expectedTerms: number) {
    this.starts = new Int32Array(entries + 1);
    this.sources = new Int32Array(Math.min(expectedTerms, MAX_TERMS));
    this.factors = new Float64Array(this.sources.length);
  }

  /** Adds factor·(an entry of a form) to the entry being built. A 1×1 form serves for every entry. */
  append(form: Flat, entry: number, factor: number): void {
    if (factor === 0) return;
    if (isPlaces(form)) this.add(form[form.length === 1 ? 0 : entry], factor);
    else {
      const { starts, sources, factors } = form;
      const e = starts.length === 2 ? 0 : entry;
      for (let t = starts[e]; t < starts[e + 1]; t++) this.add(sources[t], factor * factors[t]);
    }
  }

  /** Ends entry e. */
  close(e: number): void {
    this.starts[e + 1] = this.length;
  }

  private add(source: number, factor: number): void {
    if (source === ZERO) return;
    if (this.length === this.sources.length) {
      if (this.length >= MAX_TERMS) throw tooLarge("terms", this.length + 1, MAX_TERMS);
      this.sources = withRoom(this.sources, this.length + 1);
      this.factors = withRoom(this.factors, this.length + 1);
    }
    this.sources[this.length] = source;
    this.factors[this.length++] = factor;
  }
}

export type Flat = Places | Terms;

/** A weighted sum that is not yet multiplied out, so that a chain of n additions takes time n, not n². */
export type Sum = (readonly [factor: number, form: Form])[];

export type Form = Flat | Sum;

export const isPlaces = (form: Form): form is Places => form instanceof Int32Array;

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
  const terms = new Terms(count, Math.max(count, parts.length, count === 1 ? parts[0].length : 0));
  for (let e = 0; e < count; terms.close(e++)) {
    for (let k = 0; k < parts.length; k++) terms.append(parts[k], entries ? entries[e] : e, factors[k]);
  }
  return terms;
}

/** The form with each entry scaled by its own factor. */
export function scaledBy(form: Flat, factors: Float64Array): Terms {
  const terms = new Terms(factors.length, 0);
  for (let e = 0; e < factors.length; terms.close(e++)) terms.append(form, e, factors[e]);
  return terms;
}

/** The sum of the `count` entries of a form. */
export function total(form: Flat, count: number): Terms {
  const terms = new Terms(1, form.length);
  for (let e = 0; e < count; e++) terms.append(form, e, 1);
  terms.close(0);
  return terms;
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
  const terms = new Terms(from.length, from.length);
  for (let e = 0; e < from.length; terms.close(e++)) if (owners[e] >= 0) terms.append(forms[owners[e]], from[e], 1);
  return terms;
}

/** Whether no entry has more than one term. */
export function isShort({ starts }: Terms): boolean {
  for (let e = 1; e < starts.length; e++) if (starts[e] > starts[e - 1] + 1) return false;
  return true;
}
