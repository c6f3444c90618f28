import { type Random, seededRandom } from "../../core/random";
import type { Algebra } from "./algebra";
import { type Alter, apply, type Changed, Evaluator, type Leaves } from "./evaluate";
import { copyNode } from "./make";
import { entryCount, type Node, type Size } from "./node";

// Identities, such as symmetry, are tested by value, at random points. Whether a difference is rounding is measured:
// the matrix is evaluated again with every intermediate result disturbed, which shows how far each entry can move.

/** A difference this small, relative to its terms, needs no second look. */
export const PLAINLY_ROUNDING = 1e-12;
const DISTURBANCE = 1e-12;
/** A difference is real when it is this many times what the disturbance does: about 1e-10 of the terms that form it. */
export const SAFETY = 100;
const DISTURBED_RUNS = 3;
/** Variables are tried this much larger and smaller than 1, so that no term hides behind one in other units. */
const SPREAD = 1e8;
const MOST_SINGLED_OUT = 6;
/** An expression is cut off at this depth, and where it takes less than this share of a matrix. */
const CUT_DEPTH = 24;
const CUT_SHARE = 1 / 16;

/** Positive, and such that a square matrix is far from singular. */
const randomEntry = ({ rows, columns }: Size, isDiagonal: boolean, random: Random): number =>
  (0.25 + random.uniform() / 2) * (rows === columns && isDiagonal ? 3 * rows - 2 : 1);

export function randomValue(size: Size, symmetric: boolean, scale: number, random: Random): Float64Array {
  const { rows, columns } = size;
  const value = new Float64Array(entryCount(size));
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      value[i * columns + j] = symmetric && j < i ? value[j * columns + i] : scale * randomEntry(size, i === j, random);
    }
  }
  return value;
}

/** The part `indices` of a random matrix, of which only the entries in `drawn` are ever made. */
function randomPart(source: Node, part: Node, scale: number, drawn: Map<number, number>, random: Random): Float64Array {
  const [rows, columns] = part.indices as NonNullable<Node["indices"]>;
  const value = new Float64Array(entryCount(part));
  for (let e = 0; e < value.length; e++) {
    const [i, j] = [rows[Math.floor(e / part.columns)], columns[e % part.columns]];
    const key = source.symmetric && j < i ? j * source.columns + i : i * source.columns + j;
    value[e] = drawn.get(key) ?? scale * randomEntry(source, i === j, random);
    drawn.set(key, value[e]);
  }
  return value;
}

/** A random point may lie outside a function's domain. The function of |a| stands in there, and is as symmetric. */
const everywhereDefined: Alter = (value, node, [a, b]) => {
  if (!["log", "sqrt", "power", "logdet"].includes(node.op) || !value.includes(NaN)) return value;
  return node.op === "logdet" ? apply({ ...node, op: "det" }, [a]) : apply(node, [a.map(Math.abs), b]);
};

/** The values of the roots at one point, and how far rounding can move each entry of the first. */
interface Sample {
  readonly values: Float64Array[];
  noise(): Float64Array;
}

/**
 * Evaluates expressions at random points. With `cuts`, a part that lies deep, or a few entries of a large matrix, are
 * drawn as if they were variables. What is an identity then is one of the whole, and a loop's tests take linear time.
 */
class Sampler {
  private readonly evaluator: Evaluator;
  /** No more was cut off than variables, so what is no identity here is none of the whole. */
  isExact = true;
  /** For each leaf, the variable or the cut-off matrix that it is a part of. */
  private readonly sources = new Map<Node, Node>();

  constructor(roots: readonly Node[], cuts: boolean) {
    const shortened = new Map<Node, Node>();
    const shorten = (node: Node, depth: number): Node => {
      if (node.degree === 0 || node.op === "variable") return node;
      const below = (arg: Node): Node => shorten(arg, depth + 1);
      const short = shortened.get(node) ?? this.standIn(node, depth) ?? copyNode(node, node.args.map(below));
      shortened.set(node, short);
      return short;
    };
    this.evaluator = new Evaluator(cuts ? roots.map((root) => shorten(root, 0)) : roots);
    const parts = new Set(this.sources.values());
    for (const node of this.evaluator.nodes) {
      if (node.op !== "variable" || this.sources.has(node)) continue;
      if (parts.has(node)) this.isExact = false;
      this.sources.set(node, node);
    }
  }

  *samples(changed?: Changed, algebra?: Algebra): Generator<Sample> {
    const random = seededRandom(1);
    const order = new Map([...new Set(this.sources.values())].map((source, v) => [source, v]));
    for (const scaleOf of scalings(order.size)) {
      const point = new Map<Node, Float64Array>();
      const drawn = Array.from(order, () => new Map<number, number>());
      for (const [leaf, source] of this.sources) {
        const v = order.get(source) as number;
        if (leaf === source) point.set(leaf, randomValue(leaf, leaf.symmetric === true, scaleOf(v), random));
        else point.set(leaf, randomPart(source, leaf, scaleOf(v), drawn[v], random));
      }
      const leaves: Leaves = (leaf) => point.get(leaf) ?? changed?.get(leaf);
      const values = this.evaluator.run(leaves, algebra, everywhereDefined);
      yield { values, noise: () => this.noise(leaves, values[0], random, algebra) };
    }
  }

  private standIn(node: Node, depth: number): Node | undefined {
    const isPart = node.op === "select" && entryCount(node) < CUT_SHARE * entryCount(node.args[0]);
    if (!isPart && depth < CUT_DEPTH) return undefined;
    const leaf = copyNode(node, [], "variable");
    this.sources.set(leaf, isPart ? node.args[0] : leaf);
    if (!isPart || node.args[0].op !== "variable") this.isExact = false;
    return leaf;
  }

  private noise(leaves: Leaves, value: Float64Array, random: Random, algebra?: Algebra): Float64Array {
    const disturb: Alter = (...exact) =>
      everywhereDefined(...exact).map((entry) => entry && entry * (1 + DISTURBANCE * (2 * random.uniform() - 1)));
    const noise = new Float64Array(value.length);
    for (let run = 0; run < DISTURBED_RUNS; run++) {
      const [disturbed] = this.evaluator.run(leaves, algebra, disturb);
      for (let e = 0; e < noise.length; e++) noise[e] = Math.max(noise[e], Math.abs(disturbed[e] - value[e]));
    }
    return noise;
  }
}

function scalings(count: number): ((variable: number) => number)[] {
  if (count === 0) return [() => 1];
  const groups = count === 1 ? 0 : Math.min(count, MOST_SINGLED_OUT);
  const singledOut = Array.from({ length: groups }, (_, g) => (v: number) => (v % groups === g ? SPREAD : 1 / SPREAD));
  return [() => 1, () => 1 / SPREAD, () => SPREAD, ...singledOut];
}

/** Looks for a fault with cuts. One that they may have caused is looked for again in the whole expression. */
export function findAtRandom<Fault>(
  roots: readonly Node[],
  changed: Changed | undefined,
  algebra: Algebra | undefined,
  find: (samples: Iterable<Sample>) => Fault | undefined,
): Fault | undefined {
  const short = new Sampler(roots, true);
  const fault = find(short.samples(changed, algebra));
  return !fault || short.isExact ? fault : find(new Sampler(roots, false).samples(changed, algebra));
}

/** For each entry of `zero`, whether it is only rounding: of its own terms, or beside that entry of `scale`. */
export function negligibleEntries(zero: Node, scale: Node, changed?: Changed): Uint8Array {
  const negligible = new Uint8Array(entryCount(zero));
  findAtRandom([zero, scale], changed, undefined, (samples) => {
    negligible.fill(1);
    for (const sample of samples) {
      const [value, beside] = sample.values;
      let noise: Float64Array | undefined;
      for (let e = 0; e < value.length; e++) {
        if (!negligible[e] || !(Math.abs(value[e]) > PLAINLY_ROUNDING * Math.abs(beside[e]))) continue;
        noise ??= sample.noise();
        if (Math.abs(value[e]) > SAFETY * noise[e]) negligible[e] = 0;
      }
      if (!negligible.includes(1)) break;
    }
    return negligible.includes(0);
  });
  return negligible;
}
