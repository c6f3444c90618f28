import type { Coefficients, LinearSystem } from "../../core/blocks";
import type { Algebra } from "../graph/algebra";
import type { Node } from "../graph/node";
import { Lowering } from "../tape/lower";
import { type Coupling, markOf, type Slot, Store } from "../tape/store";
import { type Program, Tape } from "../tape/tape";
import type { Unknowns } from "../unknowns";
import { addOutput, boundSign, Layout, type Output, type Stack, stack, vectorPart } from "./layout";
import type { Instance, Prepared } from "./prepared";
import { StackJacobian } from "./stack-jacobian";

/** The parts of a model that are evaluated apart. */
type Part = "objective" | "inequalities" | "equalities" | "affine" | "constraints" | "all";

/** A model as a tape. It serves for all parameter values that have their zeros in the same places. */
export class Compiled {
  readonly store: Store;
  readonly outputs: readonly Output[];
  readonly layout = new Layout();
  readonly inequalities: Stack;
  readonly equalities: Stack;
  /** The inequalities and then the bounds, as an SDP takes them. */
  readonly withBounds: Stack;
  private readonly tape: Tape;
  private readonly objectiveRow: number;
  private readonly constants: ReadonlyMap<Node, Slot>;
  private readonly programs: Record<Part, Program>;
  private readonly jacobians = new Map<Stack, StackJacobian>();
  private knownCouplings: Coupling[] | undefined;

  constructor(
    readonly prepared: Prepared,
    unknowns: Unknowns,
    instance: Instance,
  ) {
    const { objective, requirements, domains } = prepared;
    const constantValue = (node: Node): Float64Array => instance.constants.get(node) ?? (node.value as Float64Array);
    this.store = new Store(unknowns.count);
    const lowering = new Lowering(
      this.store,
      [objective, ...requirements.map(({ node }) => node)],
      unknowns.indices,
      constantValue,
    );
    const objectiveSlot = lowering.output(objective, [0]).out;
    this.objectiveRow = objectiveSlot.offset;
    this.outputs = requirements.map((requirement, r) => addOutput(lowering, requirement, instance.isSymmetric[r]));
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
    for (const [r, output] of this.outputs.entries()) {
      // A domain is never a bound, since an iterate may lie on a bound.
      const isDomain = r >= requirements.length - domains.length;
      this.layout.add(output, this.store, (row) => (isDomain ? 0 : boundSign(output.step, row, lowering)));
    }
    const { inequalities, equalities, bounds } = this.layout;
    const boundRows = bounds.map(({ row }) => row);
    this.inequalities = stack(inequalities);
    this.equalities = stack(equalities);
    this.withBounds =
      bounds.length > 0 ? stack([...inequalities, vectorPart("the bounds", true, boundRows)]) : this.inequalities;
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

  equalityJacobian(x: Float64Array, out: Float64Array): void {
    this.differentiate(x, "equalities");
    this.writeDense(this.equalities.rows, out);
  }

  /** `origin` is x = 0. */
  linearEqualities(origin: Float64Array): LinearSystem | null {
    const rows = this.layout.linearEqualities;
    if (rows.length === 0) return null;
    this.differentiate(origin, "affine");
    const A = new Float64Array(rows.length * origin.length);
    this.writeDense(rows, A);
    return { A, b: new Float64Array(rows.map((row) => 0 - this.store.values[row])) };
  }

  /** Of weight·f + ⟨M, G⟩ + λᵀh. */
  hessian(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array, out: Float64Array): void {
    const part = weight === 0 ? "constraints" : "all";
    this.valuesAt(x, part);
    const seeds = this.tape.seeds();
    const { rows } = this.inequalities;
    seeds[this.objectiveRow] = weight;
    for (let position = 0; position < rows.length; position++) seeds[rows[position]] += M[position];
    for (let k = 0; k < this.equalities.rows.length; k++) seeds[this.equalities.rows[k]] = lambda[k];
    this.tape.hessian(this.programs[part], out);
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

  private writeDense(rows: ArrayLike<number>, out: Float64Array): void {
    const { first, end, variables, values, unknowns } = this.store.derivatives;
    out.fill(0);
    for (let k = 0; k < rows.length; k++) {
      for (let p = first[rows[k]]; p < end[rows[k]]; p++) out[k * unknowns + variables[p]] = values[p];
    }
  }
}

/** out[k] = values[rows[k]] */
export function gather(
  values: Float64Array,
  rows: ArrayLike<number>,
  out: Float64Array = new Float64Array(rows.length),
): Float64Array {
  for (let k = 0; k < rows.length; k++) out[k] = values[rows[k]];
  return out;
}
