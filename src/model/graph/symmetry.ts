import { NlsdpError } from "../../core/errors";
import { seededRandom } from "../../core/random";
import type { Algebra } from "./algebra";
import type { Changed } from "./evaluate";
import { isSymmetricAsWritten } from "./mirror";
import { inOrder, type Node, type Size } from "./node";
import { PLAINLY_ROUNDING, randomValue, SAFETY, Sampler } from "./sample";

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

export const isPlainlySymmetric = ({ rows, columns }: Size, value: Float64Array): boolean =>
  rows === columns && !firstDifference(rows, value, value, PLAINLY_ROUNDING);

/** Tests a square expression for symmetry, with any values of its parameters. */
export class SymmetryTest {
  private short?: Sampler;
  private whole?: Sampler;
  /** Set once new values are tested: the parameters whose symmetry is all that it needs, or `null` if it needs more. */
  private reliesOn: Node[] | null | undefined;

  constructor(private readonly node: Node) {}

  /** The row and column of an entry that is not the same function as its mirror, if there is one. */
  asymmetry(changed?: Changed, algebra?: Algebra): number[] | undefined {
    if (this.node.rows < 2) return undefined;
    const isKnown = changed?.size ? this.followsFromAlgebra(changed, algebra) : isSymmetricAsWritten(this.node);
    return isKnown ? undefined : this.search(changed, algebra);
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
      const nodes = inOrder([this.node]);
      const free = nodes.filter(({ op, fixed }) => op === "parameter" && !fixed);
      const symmetric = free.filter((node) => isPlainlySymmetric(node, node.value as Float64Array));
      const values = new Map(free.map((node) => [node, randomValue(node, symmetric.includes(node), 1, random)]));
      const isPiecewise = nodes.some(({ op, compute }) => op === "max" || op === "min" || op === "abs" || compute);
      this.reliesOn = isPiecewise || this.search(values, algebra) ? null : symmetric;
    }
    return (
      this.reliesOn?.every((node) => isPlainlySymmetric(node, changed.get(node) ?? (node.value as Float64Array))) ??
      false
    );
  }

  private search(changed?: Changed, algebra?: Algebra): number[] | undefined {
    const n = this.node.rows;
    const test = (sampler: Sampler): number[] | undefined => {
      for (const { values, noise } of sampler.samples(changed, algebra)) {
        const [value] = values;
        const entry = firstDifference(n, value, value, PLAINLY_ROUNDING) && firstDifference(n, value, noise(), SAFETY);
        if (entry) return entry;
      }
      return undefined;
    };
    this.short ??= new Sampler([this.node], true);
    const entry = test(this.short);
    if (!entry || this.short.isExact) return entry;
    this.whole ??= new Sampler([this.node], false);
    return test(this.whole);
  }
}
