import type { Cone } from "../../cones/cone";
import { NlsdpError } from "../../core/errors";
import { largestMagnitude } from "../../core/vectors";
import type { NormConstraint } from "../../program/norms";
import type { ConstraintBlock } from "../../program/program";
import type { ModelConstraint } from "../constraint";
import { constraintNames, type Definition } from "../definition";
import type { Algebra } from "../graph/algebra";
import { negate } from "../graph/arithmetic";
import { Evaluator } from "../graph/evaluate";
import { numberNode } from "../graph/make";
import { inOrder, type Node } from "../graph/node";
import { shareInOrder } from "../graph/share";
import { asymmetry, checkSymmetric } from "../graph/symmetry";
import { Domains } from "./domains";

/** One of the user's constraints, an epigraph, or an implied domain. */
export interface Requirement {
  /** With a cone, each row of the node is a block in it. */
  readonly relation: ModelConstraint["relation"] | Cone;
  readonly node: Node;
  readonly name: string;
  readonly role?: ConstraintBlock["role"];
}

/** The system [A B; C D] that `node` holds is stable, and its norm is at most the scalar variable `bound`. */
export interface SystemNorm extends Pick<NormConstraint, "kind" | "isDiscrete" | "states" | "name"> {
  readonly node: Node;
  readonly bound: Node;
}

/** What is compiled: a model's definition, or one that was rewritten from it. */
export interface Source extends Omit<Definition, "constraints"> {
  readonly constraints: readonly (Omit<Requirement, "name"> & { readonly name?: string })[];
  readonly norms?: readonly SystemNorm[];
}

/** What one set of parameter values makes of a model. */
export interface Instance {
  /** The values of the constants that depend on parameters. */
  readonly constants: ReadonlyMap<Node, Float64Array>;
  /** For each requirement, whether its lower triangle says it all. */
  readonly isSymmetric: readonly boolean[];
}

/** A model's graph, made ready to compile: all that does not depend on the values of its parameters. */
export class Prepared {
  /** To be minimised. */
  readonly objective: Node;
  /** The user's constraints, and then the domains. */
  readonly requirements: readonly Requirement[];
  readonly norms: readonly SystemNorm[];
  readonly hasUnsignedBase: (node: Node) => boolean;
  /** All the nodes of these, each after its arguments, but for those that only constants are made of. */
  readonly nodes: readonly Node[];
  private readonly roots: readonly Node[];
  private readonly constants: readonly Node[];
  private dependence: { evaluator: Evaluator; withParameters: Set<Node> } | undefined;
  private noLimit: ReadonlyMap<Node, number> | undefined;

  constructor(definition: Source) {
    const { objective = numberNode(0), maximize, constraints, norms = [] } = definition;
    const { roots, nodes } = shareInOrder([
      maximize ? negate(objective) : objective,
      ...constraints.map(({ node }) => node),
      ...norms.map(({ node }) => node),
    ]);
    this.norms = norms.map((norm, k) => ({ ...norm, node: roots[1 + constraints.length + k] }));
    const names = constraintNames(definition as Definition);
    this.objective = roots[0];
    this.roots = roots;
    const domains = new Domains(nodes);
    this.hasUnsignedBase = (node) => domains.hasUnsignedBase(node);
    this.requirements = [
      ...constraints.map(({ relation, role, name }, c) => ({
        relation,
        node: roots[c + 1],
        name: name ?? names[c],
        role,
      })),
      ...domains.list,
    ];
    this.constants = nodes.filter(({ degree, op, infinite }) => degree === 0 && (op !== "constant" || infinite));
    const implied = domains.list.map(({ node }) => node);
    this.nodes = implied.length > 0 ? inOrder(nodes.concat(implied), ({ degree }) => degree === 0) : nodes;
  }

  /** Checks new values of parameters as the declared ones were checked when the model was written. */
  instantiate(changed: ReadonlyMap<Node, Float64Array>, algebra: Algebra): Instance {
    const dependence = changed.size > 0 ? this.onParameters() : undefined;
    const values =
      dependence?.evaluator.run((leaf) => changed.get(leaf), algebra) ??
      this.constants.map(({ value }) => value as Float64Array);
    for (let c = 0; c < values.length; c++) {
      if (Number.isFinite(largestMagnitude(values[c]))) continue;
      this.noLimit ??= this.harmlessInfinities();
      const noLimit = this.noLimit.get(this.constants[c]);
      if (values[c].every((entry) => Number.isFinite(entry) || entry === noLimit)) continue;
      const causes = "a division by zero, a singular matrix, an argument outside its domain, or an infinite entry";
      throw new NlsdpError(
        "not-finite",
        `With these parameters, a constant of the model is not finite: look for ${causes}.`,
      );
    }
    const recheck = (node: Node, subject: string): void => {
      if (!dependence?.withParameters.has(node)) return;
      checkSymmetric(`With these parameters, ${subject}`, node, 1, changed, algebra);
    };
    const isSymmetric = this.requirements.map(({ relation, node, name, role }) => {
      if (relation === "<<" && role !== "epigraph") recheck(node, name);
      if (relation !== "==" || node.rows !== node.columns || node.rows < 2) return relation === "<<";
      return asymmetry(node, changed, algebra) === undefined;
    });
    return { constants: new Map(this.constants.map((node, c) => [node, values[c]])), isSymmetric };
  }

  /** For each constant that serves only as an upper limit, or only as a lower one, the infinity that lifts it. */
  private harmlessInfinities(): Map<Node, number> {
    const { nodes, roots, requirements } = this;
    // The first root is the objective.
    const isLimit = (r: number): boolean =>
      requirements[r - 1]?.relation === "<=" && requirements[r - 1].role !== "domain";
    const parents = nodes.filter(({ degree }) => degree > 0);
    const usedOtherwise = new Set([...parents.flatMap(({ args }) => args), ...roots.filter((_, r) => !isLimit(r))]);
    const infinities = new Map<Node, number>();
    const note = (node: Node, infinity: number): void => {
      if (node.degree === 0) infinities.set(node, (infinities.get(node) ?? infinity) === infinity ? infinity : NaN);
    };
    for (const [r, root] of roots.entries()) note(root, isLimit(r) ? -Infinity : NaN);
    for (const node of parents) {
      const compares = node.op === "subtract" && !usedOtherwise.has(node);
      for (const [a, arg] of node.args.entries()) note(arg, !compares ? NaN : a === 0 ? -Infinity : Infinity);
    }
    return infinities;
  }

  /** What new values of parameters reach. Found when there first are any. */
  private onParameters(): NonNullable<Prepared["dependence"]> {
    if (this.dependence) return this.dependence;
    const evaluator = new Evaluator(this.constants);
    const all = [...evaluator.nodes, ...this.nodes.filter(({ degree }) => degree > 0)];
    const withParameters = new Set<Node>();
    for (const node of all) {
      if (node.op === "parameter" || node.args.some((arg) => withParameters.has(arg))) withParameters.add(node);
    }
    this.dependence = { evaluator, withParameters };
    return this.dependence;
  }
}
