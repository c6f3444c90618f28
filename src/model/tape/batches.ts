// Gathers like operations into vector steps, so that a loop's thousands of small ones cost no more than one large one.
// An operation's level is one above the highest of its sources, and those of one level do not depend on each other.
import { indicesWhere } from "../../core/sparse-algebra";
import { entryCount, type Node } from "../graph/node";
import { withRoom } from "./derivatives";
import { EntrywiseStep, type RuleName } from "./entrywise-step";
import type { Places, Terms } from "./forms";
import { runStarts } from "./sorting";
import type { Step, Tag } from "./step";
import { entriesOf, type Slot, type Store, slotAt, ZERO } from "./store";
import { BilinearStep, LinearStep } from "./sum-steps";

/** A larger operation is a step of its own, which may then choose dense products for itself. */
const LARGEST_MERGED = 64;

type Kind = "linear" | "weighted" | "bilinear" | RuleName;

/** Numbers in an array that grows. */
class List<A extends Int32Array | Float64Array> {
  length = 0;

  constructor(public items: A) {}

  push(item: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = item;
  }

  pushAll(items: A, count: number): void {
    this.reserve(count);
    for (let k = 0; k < count; k++) this.items[this.length + k] = items[k];
    this.length += count;
  }

  reserve(count: number): void {
    this.items = withRoom(this.items, this.length + count);
  }

  toArray(): A {
    return this.length === this.items.length ? this.items : (this.items.slice(0, this.length) as A);
  }
}

const NO_INTEGERS = new Int32Array(0);
const NO_FACTORS = new Float64Array(0);

/** Result e comes from the pairs (a[t], b[t]), or (a[t], factors[t]), for t from starts[e] up to starts[e + 1]. */
class Batch {
  readonly results = new List<Int32Array>(NO_INTEGERS);
  readonly starts = new List<Int32Array>(NO_INTEGERS);
  readonly a = new List<Int32Array>(NO_INTEGERS);
  readonly b = new List<Int32Array>(NO_INTEGERS);
  readonly factors = new List<Float64Array>(NO_FACTORS);
  /** For each pair of a bilinear batch, the coupling that it belongs to. */
  readonly groups = new List<Int32Array>(NO_INTEGERS);
  groupCount = 0;

  /** `varying` has a bit for each argument that depends on x. */
  constructor(
    private readonly kind: Kind,
    private readonly tag: Tag,
    private readonly varying: number,
    readonly level: number,
  ) {
    this.starts.push(0);
  }

  /** `group` counts from the first coupling of the operation at hand. */
  add(a: number, b: number, group: number): void {
    this.a.push(a);
    this.b.push(b);
    if (this.kind === "bilinear") this.groups.push(this.groupCount + group);
  }

  /** Ends a result, which lies at this entry. */
  close(entry: number): number {
    this.results.push(entry);
    this.starts.push(this.a.length);
    return entry;
  }

  toStep(store: Store): Step {
    const { kind, tag } = this;
    const [results, starts, a, groups] = [this.results, this.starts, this.a, this.groups].map((list) => list.toArray());
    if (kind === "linear") return new LinearStep(store, tag, results, starts, a, this.factors.toArray());
    const b = this.b.toArray();
    if (kind === "bilinear") return new BilinearStep(store, tag, results, starts, a, b, groups);
    if (kind !== "weighted") return new EntrywiseStep(store, tag, results, kind, a, b, this.varying);
    const [sources, weights] = this.varying === 1 ? [a, b] : [b, a];
    return new LinearStep(store, tag, results, starts, sources, new Float64Array(sources.length), weights);
  }
}

/** Two matrices on the tape, and a bit for each that depends on x. */
interface Operands {
  readonly a: Places;
  readonly b: Places;
  readonly varying: number;
}

export class Batches {
  private readonly all: { level: number; toStep(store: Store): Step }[] = [];
  private readonly shared = new Map<string, Batch>();

  constructor(private readonly store: Store) {}

  /** The steps, each after those that it reads. */
  steps(): Step[] {
    return this.all.sort((a, b) => a.level - b.level).map((batch) => batch.toStep(this.store));
  }

  /** Gives these terms entries of their own, one after the other, and returns the first. */
  linear({ starts, sources, factors, length }: Terms, tag: Tag): number {
    const count = starts.length - 1;
    const batch = this.batchOf("linear", tag, 0, this.above(sources, length), count);
    const offset = this.store.addEntries(count, batch.level);
    const before = batch.a.length;
    batch.a.pushAll(sources, length);
    batch.factors.pushAll(factors, length);
    batch.results.reserve(Math.min(count, length));
    batch.starts.reserve(Math.min(count, length));
    for (let e = 0; e < count; e++) {
      if (starts[e] === starts[e + 1]) this.store.canBeNonzero[offset + e] = 0;
      else {
        batch.results.push(offset + e);
        batch.starts.push(before + starts[e + 1]);
      }
    }
    return offset;
  }

  /** A function entry by entry. Only the results that can be nonzero get entries. Products may be summed to one. */
  entrywise(op: RuleName | "multiply", { a, b, varying }: Operands, count: number, tag: Tag, isSummed = false): Places {
    const kind = op !== "multiply" ? op : varying === 3 ? "bilinear" : "weighted";
    const batch = this.batchOf(kind, tag, varying, Math.max(this.above(a), this.above(b)), count);
    const keepsZero = op === "multiply" || op === "sqrt" || (op === "divide" && varying === 1);
    // Where one entry meets all the others, one coupling says it all.
    const isShared = kind === "bilinear" && (isUniform(a) || isUniform(b));
    const out = new Int32Array(isSummed ? 1 : count);
    const offset = this.store.length;
    let kept = 0;
    for (let e = 0; e < count; e++) {
      const left = a[a.length === 1 ? 0 : e];
      const right = b[b.length === 1 ? 0 : e];
      if (left === ZERO ? keepsZero : right === ZERO && op === "multiply") continue;
      batch.add(left, right, isShared ? 0 : kept);
      if (!isSummed) out[e] = batch.close(offset + kept);
      kept++;
    }
    if (isSummed && kept > 0) out[0] = batch.close(offset);
    this.end(batch, isSummed ? Math.min(kept, 1) : kept, isShared ? 1 : kept);
    return out;
  }

  /** A matrix product term by term, for small or sparse factors. Column k of A is coupled with row k of B. */
  product({ rows, columns, args }: Node, { a, b, varying }: Operands, tag: Tag): Places {
    const inner = args[0].columns;
    const level = Math.max(this.above(a), this.above(b));
    const batch = this.batchOf(varying === 3 ? "bilinear" : "weighted", tag, varying, level, rows * columns);
    const nonzerosOfB = indicesWhere(b.length, (e) => b[e] !== ZERO);
    const rowsOfB = nonzerosOfB.map((e) => Math.floor(e / columns));
    const starts = runStarts(rowsOfB, inner);
    const out = new Int32Array(rows * columns);
    const offset = this.store.length;
    const inners = Array.from({ length: columns }, (): number[] => []);
    let kept = 0;
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < inner; k++) {
        if (a[i * inner + k] === ZERO) continue;
        for (let t = starts[k]; t < starts[k + 1]; t++) inners[nonzerosOfB[t] % columns].push(k);
      }
      for (let j = 0; j < columns; j++) {
        if (inners[j].length === 0) continue;
        for (const k of inners[j]) batch.add(a[i * inner + k], b[k * columns + j], k);
        out[i * columns + j] = batch.close(offset + kept++);
        inners[j] = [];
      }
    }
    this.end(batch, kept, inner);
    return out;
  }

  /** Adds a step on whole matrices, which `make` builds for its result's slot. */
  matrix(node: Node, inputs: readonly Slot[], make: (out: Slot) => Step): Slot {
    const level = Math.max(...inputs.map((slot) => this.above(entriesOf(slot))));
    const out = slotAt(this.store.addEntries(entryCount(node), level), node);
    const step = make(out);
    this.all.push({ level, toStep: () => step });
    return out;
  }

  private batchOf(kind: Kind, tag: Tag, varying: number, level: number, count: number): Batch {
    const key = count > LARGEST_MERGED ? "" : `${kind} ${level} ${tag.needs} ${tag.degree} ${varying}`;
    let batch = this.shared.get(key);
    if (batch) return batch;
    batch = new Batch(kind, tag, varying, level);
    this.all.push(batch);
    if (key) this.shared.set(key, batch);
    return batch;
  }

  private end(batch: Batch, entries: number, groups: number): void {
    this.store.addEntries(entries, batch.level);
    batch.groupCount += groups;
  }

  private above(sources: Int32Array, count = sources.length): number {
    let highest = 0;
    for (let t = 0; t < count; t++) highest = Math.max(highest, this.store.levels[sources[t]]);
    return highest + 1;
  }
}

const isUniform = (places: Places): boolean => places.every((place) => place === places[0]);
