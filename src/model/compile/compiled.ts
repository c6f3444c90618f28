import { asCoefficients, type Coefficients } from "../../core/coefficients";
import type { SparseRows, SparseSystem } from "../../core/sparse";
import { gather, transpose } from "../../core/sparse-algebra";
import type { NormConstraint } from "../../program/norms";
import type { Algebra } from "../graph/algebra";
import type { Node } from "../graph/node";
import type { Places } from "../tape/forms";
import { Lowering } from "../tape/lower";
import { PARTS, systemPart } from "../tape/step";
import { markOf, Store, ZERO } from "../tape/store";
import { Tape } from "../tape/tape";
import type { Unknowns } from "../unknowns";
import { jacobianOf, lowerRows } from "./jacobians";
import { Lagrangian } from "./lagrangian";
import { addOutput, inMatrixForm, Layout, type Output, partsOf, type Stack, stack, vectorPart } from "./layout";
import { normConstraint } from "./norms";
import type { Instance, Prepared } from "./prepared";

/** A model as a tape. It serves for all parameter values that have their zeros in the same places. */
export class Compiled {
  readonly store: Store;
  readonly tape: Tape;
  readonly outputs: readonly Output[];
  readonly layout: Layout;
  readonly equalities: Stack;
  readonly norms: readonly NormConstraint[];
  readonly objectiveRow: number;
  readonly lagrangian: Lagrangian;
  /** Of `inequalities`, of `withBounds`, and of `equalities`. */
  readonly jacobian: (x: Float64Array) => Coefficients;
  readonly conicJacobian: (x: Float64Array) => Coefficients;
  readonly equalityJacobian: (x: Float64Array) => SparseRows;
  private readonly linearJacobian: (x: Float64Array) => SparseRows;
  private readonly constants: ReadonlyMap<Node, Places>;
  private readonly stacks: { smooth?: Stack; conic?: Stack } = {};

  constructor(
    readonly prepared: Prepared,
    unknowns: Unknowns,
    instance: Instance,
  ) {
    const { objective, requirements, norms, nodes, hasUnsignedBase } = prepared;
    const constantValue = (node: Node): Float64Array => instance.constants.get(node) ?? (node.value as Float64Array);
    this.store = new Store(unknowns.count);
    const lowering = new Lowering(
      this.store,
      [objective, ...requirements.map(({ node }) => node), ...norms.map(({ node }) => node)],
      [PARTS.objective, ...requirements.map(partsOf), ...norms.map((_, k) => systemPart(k))],
      { nodes, variables: unknowns.indices, constantValue, hasUnsignedBase },
    );
    this.objectiveRow = lowering.output(objective, PARTS.objective).offset;
    this.outputs = requirements.map((requirement, r) => addOutput(lowering, requirement, instance.isSymmetric[r]));
    const systems = norms.map(({ node }, k) => lowering.output(node, systemPart(k)).offset);
    this.constants = lowering.constants;
    const tape = new Tape(this.store, lowering.batches.steps());
    this.tape = tape;
    for (const node of this.constants.keys()) this.write(node, constantValue(node));

    this.norms = norms.map((norm, k) => normConstraint(tape, norm, systemPart(k), systems[k], unknowns));
    // A limit on a norm stays an inequality, which the search for a feasible point can relax.
    const ofNorms = new Set(this.norms.map(({ bound }) => 1 + bound));
    this.layout = new Layout(this.store, ofNorms, this.outputs);
    this.equalities = stack(this.layout.equalities);
    this.lagrangian = new Lagrangian(this);
    this.jacobian = jacobianOf(tape, PARTS.inequalities, () => lowerRows(this.inequalities), asCoefficients);
    this.conicJacobian = jacobianOf(tape, PARTS.inequalities, () => lowerRows(this.withBounds), asCoefficients);
    this.equalityJacobian = jacobianOf(tape, PARTS.equalities, () => this.equalities.rows, transpose);
    this.linearJacobian = jacobianOf(tape, PARTS.affine, () => new Int32Array(this.layout.linearEqualities), transpose);
  }

  /** As scalars and matrices. */
  get inequalities(): Stack {
    this.stacks.smooth ??= stack(this.layout.inequalities.map(inMatrixForm));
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
    return (this.outputs.findLast(({ offset }) => offset <= row) as Output).name;
  }

  /** Whether this tape is the one that these values would compile to. */
  fits({ constants, isSymmetric }: Instance): boolean {
    const { canBeNonzero } = this.store;
    for (const [node, value] of constants) {
      const places = this.constants.get(node) ?? [];
      for (let e = 0; e < places.length; e++) if (markOf(value[e]) !== canBeNonzero[places[e]]) return false;
    }
    return this.outputs.every((output, r) => output.isSymmetric === isSymmetric[r]);
  }

  /** Begins a solve. */
  load({ constants }: Instance, algebra: Algebra): void {
    for (const [node, value] of constants) this.write(node, value);
    this.store.algebra = algebra;
    this.tape.reset();
  }

  /** Evaluates part of the model, and gives the tape's values, to be read by row. */
  valuesAt(x: Float64Array, part: keyof typeof PARTS): Float64Array {
    return this.tape.evaluate(PARTS[part], x);
  }

  objective(x: Float64Array): number {
    return this.valuesAt(x, "objective")[this.objectiveRow];
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.valuesAt(x, "objective");
    this.tape.seeds()[this.objectiveRow] = 1;
    this.tape.gradient(PARTS.objective, out);
  }

  linearEqualities(): SparseSystem | null {
    const rows = this.layout.linearEqualities;
    if (rows.length === 0) return null;
    const A = this.linearJacobian(new Float64Array(this.store.unknowns));
    return { A, b: gather(this.store.values, rows).map((value) => 0 - value) };
  }

  private write(node: Node, value: Float64Array): void {
    const places = this.constants.get(node) ?? [];
    const { values } = this.store;
    for (let e = 0; e < places.length; e++) if (places[e] !== ZERO) values[places[e]] = value[e];
  }
}
