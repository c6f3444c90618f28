import type { Coefficients } from "../../core/blocks";
import type { SparseRows, SparseSystem } from "../../core/sparse";
import type { NormConstraint } from "../../program/norms";
import type { Algebra } from "../graph/algebra";
import { entryCount, type Node, range } from "../graph/node";
import { Lowering } from "../tape/lower";
import { gather } from "../tape/sorting";
import { SparseHessian } from "../tape/sparse-hessian";
import { type Coupling, markOf, partOf, type Slot, Store } from "../tape/store";
import { type Program, Tape } from "../tape/tape";
import type { Unknowns } from "../unknowns";
import { addOutput, asArrow, boundSign, Layout, type Output, type Stack, stack, vectorPart } from "./layout";
import type { Instance, Prepared, SystemNorm } from "./prepared";
import { RowJacobian, StackJacobian } from "./stack-jacobian";

/** The parts of a model that are evaluated apart. */
type Part = "objective" | "inequalities" | "equalities" | "affine" | "constraints" | "all";

/** A model as a tape. It serves for all parameter values that have their zeros in the same places. */
export class Compiled {
  readonly store: Store;
  readonly outputs: readonly Output[];
  readonly layout = new Layout();
  readonly equalities: Stack;
  readonly norms: readonly NormConstraint[];
  private readonly tape: Tape;
  private readonly objectiveRow: number;
  private readonly constants: ReadonlyMap<Node, Slot>;
  private readonly programs: Record<Part, Program>;
  private readonly jacobians = new Map<Stack, StackJacobian>();
  private readonly rowJacobians = new Map<Part, RowJacobian>();
  private readonly stacks: { smooth?: Stack; conic?: Stack } = {};
  private sparse: SparseHessian | undefined;
  private knownCouplings: Coupling[] | undefined;

  constructor(
    readonly prepared: Prepared,
    unknowns: Unknowns,
    instance: Instance,
  ) {
    const { objective, requirements, norms } = prepared;
    const constantValue = (node: Node): Float64Array => instance.constants.get(node) ?? (node.value as Float64Array);
    this.store = new Store(unknowns.count);
    const lowering = new Lowering(
      this.store,
      [objective, ...requirements.map(({ node }) => node), ...norms.map(({ node }) => node)],
      unknowns.indices,
      constantValue,
    );
    const objectiveSlot = lowering.output(objective, [0]).out;
    this.objectiveRow = objectiveSlot.offset;
    this.outputs = requirements.map((requirement, r) => addOutput(lowering, requirement, instance.isSymmetric[r]));
    const systems = norms.map(({ node }) => lowering.output(node, range(entryCount(node))).out);
    this.constants = lowering.constants;
    this.tape = new Tape(this.store, lowering.steps);
    for (const [node, { offset }] of this.constants) this.store.values.set(constantValue(node), offset);

    const programOf = (isWanted: (output: Output) => boolean, ...more: Slot[]): Program =>
      this.tape.program([...this.outputs.filter(isWanted).map(({ step }) => step.out), ...more]);
    this.programs = {
      objective: programOf(() => false, objectiveSlot),
      inequalities: programOf(({ relation }) => relation !== "=="),
      equalities: programOf(({ relation, node }) => relation === "==" && node.degree > 1),
      affine: programOf(({ node }) => node.degree <= 1),
      constraints: programOf(() => true),
      all: programOf(() => true, objectiveSlot),
    };
    this.tape.findPatterns(this.programs.constraints.steps);
    for (const output of this.outputs) {
      // A domain is never a bound, since an iterate may lie on a bound.
      const isDomain = output.role === "domain";
      this.layout.add(output, this.store, (row) => (isDomain ? 0 : boundSign(output.step, row, lowering)));
    }
    this.norms = norms.map((norm, k) => this.normConstraint(norm, systems[k], unknowns));
    this.equalities = stack(this.layout.equalities);
  }

  /** With an arrow matrix for each second-order cone. */
  get inequalities(): Stack {
    this.stacks.smooth ??= stack(this.layout.inequalities.map(asArrow));
    return this.stacks.smooth;
  }

  /** The inequalities and then the bounds, as a conic program takes them. */
  get withBounds(): Stack {
    const { inequalities, bounds } = this.layout;
    const rows = (): number[] => bounds.map(({ row }) => row);
    this.stacks.conic ??= stack(
      bounds.length > 0 ? [...inequalities, vectorPart("the bounds", true, rows(), "bound")] : inequalities,
    );
    return this.stacks.conic;
  }

  /** The name of the requirement that a row belongs to. */
  nameOf(row: number): string {
    return (this.outputs.find(({ rows }) => rows.includes(row)) as Output).name;
  }

  /** Whether this tape is the one that these values would compile to. */
  fits({ constants, isSymmetric }: Instance): boolean {
    const { canBeNonzero } = this.store;
    for (const [node, value] of constants) {
      const offset = this.constants.get(node)?.offset;
      if (offset === undefined) continue;
      for (let e = 0; e < value.length; e++) if (markOf(value[e]) !== canBeNonzero[offset + e]) return false;
    }
    return this.outputs.every((output, r) => output.isSymmetric === isSymmetric[r]);
  }

  /** Begins a solve. */
  load({ constants }: Instance, algebra: Algebra): void {
    for (const [node, value] of constants) {
      const slot = this.constants.get(node);
      if (slot) this.store.values.set(value, slot.offset);
    }
    this.store.algebra = algebra;
    this.tape.reset();
  }

  /** Evaluates part of the model, and gives the tape's values, to be read by row. */
  valuesAt(x: Float64Array, part: Part): Float64Array {
    this.tape.evaluate(this.programs[part], x);
    return this.store.values;
  }

  objective(x: Float64Array): number {
    return this.valuesAt(x, "objective")[this.objectiveRow];
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.valuesAt(x, "objective");
    this.tape.seeds()[this.objectiveRow] = 1;
    this.tape.gradient(this.programs.objective, out);
  }

  /** Of `inequalities` or `withBounds`. */
  jacobian(x: Float64Array, of: Stack): Coefficients {
    this.differentiate(x, "inequalities");
    const jacobian = this.jacobians.get(of) ?? new StackJacobian(of, this.store.derivatives);
    this.jacobians.set(of, jacobian);
    return jacobian.refresh();
  }

  equalityJacobian(x: Float64Array): SparseRows {
    return this.rowJacobian(x, "equalities", this.equalities.rows);
  }

  linearEqualities(): SparseSystem | null {
    const rows = this.layout.linearEqualities;
    if (rows.length === 0) return null;
    const A = this.rowJacobian(new Float64Array(this.store.x.length), "affine", rows);
    return { A, b: gather(this.store.values, rows).map((value) => 0 - value) };
  }

  private normConstraint({ node, bound, ...rest }: SystemNorm, slot: Slot, unknowns: Unknowns): NormConstraint {
    const { store, tape } = this;
    const program = tape.program([slot]);
    const system = (x: Float64Array): Float64Array => {
      tape.evaluate(program, x);
      return partOf(store.values, slot);
    };
    return {
      ...rest,
      inputs: node.columns - rest.states,
      outputs: node.rows - rest.states,
      bound: (unknowns.indices.get(bound) as Int32Array)[0],
      system,
      pullBack(x, rank, left, right, out) {
        system(x);
        store.algebra.multiply(node.rows, node.columns, rank, left, right, partOf(tape.seeds(), slot), true);
        tape.gradient(program, out);
      },
    };
  }

  /** Of weight·f + ⟨M, G⟩ + λᵀh, like the Hessians. */
  lagrangianGradient(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array): Float64Array {
    const out = new Float64Array(x.length);
    this.tape.gradient(this.seed(x, weight, M, lambda), out);
    return out;
  }

  hessian(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array, out: Float64Array): void {
    this.tape.hessian(this.seed(x, weight, M, lambda), out);
  }

  sparseHessian(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array): SparseRows {
    this.sparse ??= new SparseHessian(x.length, this.tape.sumsOf(this.programs.all));
    return this.sparse.refresh((half) => this.tape.addCurvature(this.seed(x, weight, M, lambda), half));
  }

  couplings(): Coupling[] {
    this.knownCouplings ??= this.tape.couplings(this.programs.all);
    return this.knownCouplings;
  }

  /** Computes the values and the rows of derivatives of part of the constraints. */
  differentiate(x: Float64Array, part: Exclude<Part, "objective" | "all">): void {
    this.valuesAt(x, part);
    this.tape.differentiate(this.programs[part].steps);
  }

  private rowJacobian(x: Float64Array, part: Exclude<Part, "objective" | "all">, rows: ArrayLike<number>): SparseRows {
    this.differentiate(x, part);
    const jacobian = this.rowJacobians.get(part) ?? new RowJacobian(rows, this.store.derivatives);
    this.rowJacobians.set(part, jacobian);
    return jacobian.refresh();
  }

  /** Evaluates what the Lagrangian needs, and seeds its adjoints. An empty M or λ stands for zero. */
  private seed(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array): Program {
    const part = weight === 0 ? "constraints" : "all";
    this.valuesAt(x, part);
    const seeds = this.tape.seeds();
    seeds[this.objectiveRow] = weight;
    const rows = M.length > 0 ? this.inequalities.rows : [];
    for (let position = 0; position < rows.length; position++) seeds[rows[position]] += M[position];
    for (let k = 0; k < this.equalities.rows.length; k++) seeds[this.equalities.rows[k]] = lambda[k] ?? 0;
    return this.programs[part];
  }
}

export { gather };
