import { NlsdpError } from "../../core/errors";
import type { NormConstraint } from "../../program/norms";
import type { ConstraintBlock } from "../../program/program";
import type { ModelConstraint } from "../constraint";
import { constraintNames, type Definition } from "../definition";
import type { Algebra } from "../graph/algebra";
import { negate } from "../graph/arithmetic";
import { Evaluator } from "../graph/evaluate";
import { numberNode } from "../graph/make";
import { inOrder, type Node } from "../graph/node";
import { share } from "../graph/share";
import { SymmetryTest } from "../graph/symmetry";
import { type Domain, Domains } from "./domains";

/** One of the user's constraints, an epigraph, or an implied domain. */
export interface Requirement {
  /** With `second-order`, each row (g₀, g₁, …) of the node must satisfy g₀ + ‖(g₁, …)‖ ≤ 0. */
  readonly relation: ModelConstraint["relation"] | "second-order";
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

/** For each constant that serves only as an upper limit, or only as a lower one, the infinity that lifts it. */
function harmlessInfinities(
  nodes: readonly Node[],
  roots: readonly Node[],
  isLimit: (root: number) => boolean,
): Map<Node, number> {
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

/** A model's graph, made ready to compile: all that does not depend on the values of its parameters. */
export class Prepared {
  /** To be minimised. */
  readonly objective: Node;
  /** The user's constraints, and then the domains. */
  readonly requirements: readonly Requirement[];
  readonly norms: readonly SystemNorm[];
  readonly domains: readonly Domain[];
  readonly hasUnsignedBase: (node: Node) => boolean;
  private readonly constants: readonly Node[];
  private readonly evaluator: Evaluator;
  private readonly functionsOfSymmetric: readonly Node[];
  private readonly noLimit: ReadonlyMap<Node, number>;
  private readonly withParameters = new Set<Node>();
  private readonly tests = new Map<Node, SymmetryTest>();

  constructor(definition: Source) {
    const { objective = numberNode(0), maximize, constraints, norms = [] } = definition;
    const roots = share([
      maximize ? negate(objective) : objective,
      ...constraints.map(({ node }) => node),
      ...norms.map(({ node }) => node),
    ]);
    this.norms = norms.map((norm, k) => ({ ...norm, node: roots[1 + constraints.length + k] }));
    const names = constraintNames(definition as Definition);
    this.objective = roots[0];
    const nodes = inOrder(roots, ({ degree }) => degree === 0);
    const domains = new Domains(nodes);
    this.domains = domains.list;
    this.hasUnsignedBase = (node) => domains.hasUnsignedBase(node);
    this.requirements = [
      ...constraints.map(({ relation, role, name }, c) => ({
        relation,
        node: roots[c + 1],
        name: name ?? names[c],
        role,
      })),
      ...this.domains.map(({ relation, node, of }) => ({
        relation,
        node,
        name: `the domain of ${of}`,
        role: "domain" as const,
      })),
    ];
    this.constants = nodes.filter(({ degree, op, infinite }) => degree === 0 && (op !== "constant" || infinite));
    this.evaluator = new Evaluator(this.constants);
    const all = [...this.evaluator.nodes, ...nodes.filter(({ degree }) => degree > 0)];
    for (const node of all) {
      const hasParameter = node.op === "parameter" || node.args.some((arg) => this.withParameters.has(arg));
      if (hasParameter) this.withParameters.add(node);
    }
    this.functionsOfSymmetric = all.filter(({ op }) => op === "logdet" || op === "eig");
    this.noLimit = harmlessInfinities(nodes, roots, (r) => constraints[r - 1]?.relation === "<=");
  }

  /** Checks new values of parameters as the declared ones were checked when the model was written. */
  instantiate(changed: ReadonlyMap<Node, Float64Array>, algebra: Algebra): Instance {
    const values = this.evaluator.run((leaf) => changed.get(leaf), algebra);
    for (const [c, value] of values.entries()) {
      const noLimit = this.noLimit.get(this.constants[c]);
      if (value.every((entry) => Number.isFinite(entry) || entry === noLimit)) continue;
      const causes = "a division by zero, a singular matrix, an argument outside its domain, or an infinite entry";
      throw new NlsdpError(
        "not-finite",
        `With these parameters, a constant of the model is not finite: look for ${causes}.`,
      );
    }
    const recheck = (node: Node, subject: string): void => {
      if (changed.size === 0 || !this.withParameters.has(node)) return;
      this.testOf(node).check(`With these parameters, ${subject}`, 1, changed, algebra);
    };
    for (const { op, args } of this.functionsOfSymmetric) recheck(args[0], `the argument of ${op}`);
    const isSymmetric = this.requirements.map(({ relation, node, name, role }) => {
      if (relation === "<<" && role !== "epigraph") recheck(node, name);
      if (relation !== "==" || node.rows !== node.columns || node.rows < 2) return relation === "<<";
      return this.testOf(node).asymmetry(changed, algebra) === undefined;
    });
    return { constants: new Map(this.constants.map((node, c) => [node, values[c]])), isSymmetric };
  }

  private testOf(node: Node): SymmetryTest {
    const test = this.tests.get(node) ?? new SymmetryTest(node);
    this.tests.set(node, test);
    return test;
  }
}
