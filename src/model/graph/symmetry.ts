import { NlsdpError } from "../../core/errors";
import { type Random, seededRandom } from "../../core/random";
import type { Algebra } from "./algebra";
import { type Alter, apply, Evaluator, type Leaves } from "./evaluate";
import { entryCount, type Node, type Size } from "./node";

// Symmetry is tested by value, at random points. Whether a difference between the triangles is rounding is measured:
// the matrix is evaluated again with every intermediate result disturbed, which shows how far each entry can move.

/** Triangles this close, relative to the entry or to its two diagonal entries, need no second look. */
const PLAINLY_ROUNDING = 1e-12;
const DISTURBANCE = 1e-12;
/** A difference is real when it is this many times what the disturbance does: about 1e-10 of the terms that form it. */
const SAFETY = 100;
const DISTURBED_RUNS = 3;
/** Variables are tried this much larger and smaller than 1, so that no term hides behind one in other units. */
const SPREAD = 1e8;
const MOST_SINGLED_OUT = 6;

/** Positive entries, and a square matrix is far from singular. */
function randomValue(size: Size, symmetric: boolean, scale: number, random: Random): Float64Array {
  const { rows, columns } = size;
  const value = new Float64Array(entryCount(size));
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const drawn = scale * (0.25 + random.uniform() / 2) * (rows === columns && i === j ? 3 * rows - 2 : 1);
      value[i * columns + j] = symmetric && j < i ? value[j * columns + i] : drawn;
    }
  }
  return value;
}

/** The first entry below the diagonal that differs from its mirror by more than `factor` times its scale. */
function firstDifference(n: number, value: Float64Array, scale: Float64Array, factor: number): number[] | undefined {
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const difference = Math.abs(value[i * n + j] - value[j * n + i]);
      if (difference === 0) continue;
      const diagonal = Math.sqrt(Math.abs(scale[i * n + i])) * Math.sqrt(Math.abs(scale[j * n + j]));
      const allowed = factor * (Math.abs(scale[i * n + j]) + Math.abs(scale[j * n + i]) + diagonal);
      if (difference > allowed) return [i, j];
    }
  }
  return undefined;
}

/** A random point may lie outside a function's domain. The function of |a| stands in there, and is as symmetric. */
const everywhereDefined: Alter = (value, node, [a, b]) => {
  if (!["log", "sqrt", "power", "logdet"].includes(node.op) || !value.includes(NaN)) return value;
  return node.op === "logdet" ? apply({ ...node, op: "det" }, [a]) : apply(node, [a.map(Math.abs), b]);
};

const isPlainlySymmetric = ({ rows, columns }: Size, value: Float64Array): boolean =>
  rows === columns && !firstDifference(rows, value, value, PLAINLY_ROUNDING);

/** New values of parameters. */
type Changed = ReadonlyMap<Node, Float64Array>;

/** Tests a square expression for symmetry, with any values of its parameters. */
export class SymmetryTest {
  private readonly evaluator: Evaluator;
  private readonly variables: Node[];
  private readonly parameters: Node[];
  /** Set once new values are tested: the parameters whose symmetry is all that it needs, or `null` if it needs more. */
  private reliesOn: Node[] | null | undefined;

  constructor(private readonly node: Node) {
    this.evaluator = new Evaluator([node]);
    this.variables = this.evaluator.nodes.filter(({ op }) => op === "variable");
    this.parameters = this.evaluator.nodes.filter(({ op }) => op === "parameter");
  }

  /** The row and column of an entry that is not the same function as its mirror, if there is one. */
  asymmetry(changed?: Changed, algebra?: Algebra): number[] | undefined {
    if (this.node.rows < 2 || (changed && this.followsFromAlgebra(changed, algebra))) return undefined;
    return this.search(changed, algebra);
  }

  /** Refuses a matrix that is not symmetric. Entries are shown counted from `base`. */
  check(subject: string, base: number, changed?: Changed, algebra?: Algebra): void {
    const [i, j] = this.asymmetry(changed, algebra)?.map((index) => index + base) ?? [];
    if (i === undefined) return;
    const cause = `its entries (${j}, ${i}) and (${i}, ${j}) differ`;
    const advice = "Look for a missing transpose, or a variable that should be declared symmetric.";
    throw new NlsdpError("not-symmetric", `${subject} must be symmetric, but ${cause}. ${advice}`);
  }

  /** What is symmetric with random parameters is so with any, which spares a model solved again the whole test. */
  private followsFromAlgebra(changed: Changed, algebra?: Algebra): boolean {
    if (this.reliesOn === undefined) {
      const random = seededRandom(2);
      const free = this.parameters.filter(({ fixed }) => !fixed);
      const symmetric = free.filter((node) => isPlainlySymmetric(node, node.value as Float64Array));
      const values = new Map(free.map((node) => [node, randomValue(node, symmetric.includes(node), 1, random)]));
      const isPiecewise = this.evaluator.nodes.some(({ op }) => op === "max" || op === "min" || op === "abs");
      this.reliesOn = isPiecewise || this.search(values, algebra) ? null : symmetric;
    }
    return (
      this.reliesOn?.every((node) => isPlainlySymmetric(node, changed.get(node) ?? (node.value as Float64Array))) ??
      false
    );
  }

  private search(changed?: Changed, algebra?: Algebra): number[] | undefined {
    const random = seededRandom(1);
    for (const scaleOf of this.scalings()) {
      const point = new Map(
        this.variables.map((node, v) => [node, randomValue(node, node.symmetric === true, scaleOf(v), random)]),
      );
      const entry = this.asymmetryAt((leaf) => point.get(leaf) ?? changed?.get(leaf), random, algebra);
      if (entry) return entry;
    }
    return undefined;
  }

  private scalings(): ((variable: number) => number)[] {
    const count = this.variables.length;
    if (count === 0) return [() => 1];
    const groups = count === 1 ? 0 : Math.min(count, MOST_SINGLED_OUT);
    const singledOut = Array.from(
      { length: groups },
      (_, g) => (v: number) => (v % groups === g ? SPREAD : 1 / SPREAD),
    );
    return [() => 1, () => 1 / SPREAD, () => SPREAD, ...singledOut];
  }

  private asymmetryAt(leaves: Leaves, random: Random, algebra?: Algebra): number[] | undefined {
    const n = this.node.rows;
    const [value] = this.evaluator.run(leaves, algebra, everywhereDefined);
    if (!firstDifference(n, value, value, PLAINLY_ROUNDING)) return undefined;
    const disturb: Alter = (...exact) =>
      everywhereDefined(...exact).map((entry) => entry && entry * (1 + DISTURBANCE * (2 * random.uniform() - 1)));
    const noise = new Float64Array(n * n);
    for (let run = 0; run < DISTURBED_RUNS; run++) {
      const [disturbed] = this.evaluator.run(leaves, algebra, disturb);
      for (let e = 0; e < n * n; e++) noise[e] = Math.max(noise[e], Math.abs(disturbed[e] - value[e]));
    }
    return firstDifference(n, value, noise, SAFETY);
  }
}
