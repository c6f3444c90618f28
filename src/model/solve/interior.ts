// Moves a start to where the model is defined. Each move is the solve of a small model of its own.
import { NlsdpError } from "../../core/errors";
import type { Result } from "../../core/types";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { type Compiled, gather } from "../compile/compiled";
import type { Output } from "../compile/layout";
import type { ModelConstraint } from "../constraint";
import { Expression } from "../expression";
import { entrywise } from "../graph/arithmetic";
import { constantNode } from "../graph/make";
import { type Node, uniformValue } from "../graph/node";
import { Model } from "../model";
import { roomFor, sizesFromData } from "./room";
import { excess } from "./violations";

/**
 * How deep inside to go, as shares of the room asked for; the first that can be reached is taken. An unknown at zero
 * has no size, so it is given the size 1 at first, and then the size that the constraints' data suggest.
 */
const DEPTHS = { atSizeOne: [1, 0.1], atSizesFromData: [0.3, 0.01, 1e-4, 1e-7, 1e-11] };
/** A start this near its linear equalities, relative to its size, is not moved out of a domain by meeting them. */
const NEAR_EQUALITY = 1e-9;

export class Interior {
  private readonly own: readonly Output[];
  private readonly domains: readonly Output[];

  /** `solve` returns nothing when the time is up. */
  constructor(
    private readonly kernel: Kernel,
    private readonly model: Model,
    private readonly compiled: Compiled,
    private readonly solve: (model: Model) => Result | undefined,
  ) {
    const count = model.definition.constraints.length;
    this.own = compiled.outputs.slice(0, count);
    this.domains = compiled.outputs.slice(count);
  }

  /**
   * A start near `x0` that lies strictly inside every domain; or the last point reached, and the domain it is outside.
   */
  enter(x0: Float64Array): { x: Float64Array; outside?: Output } {
    const { domains } = this.compiled.prepared;
    const deepest = domains.reduce((most, { depth }) => Math.max(most, depth), -1);
    let x = x0;
    // An inner function's domain comes first: outside it, the outer one's argument has no value.
    for (let level = 0; level <= deepest; level++) {
      const outside = this.domains.find((domain, d) => domains[d].depth === level && !this.isInside(domain, x));
      if (!outside && (level < deepest || this.meetsLinear(x))) continue;
      const strict = this.domains.filter((_, d) => domains[d].depth <= level);
      const moved = this.moveInside(x, strict);
      if (!moved && outside) return { x, outside };
      x = moved ?? x;
    }
    return { x: this.undefinedAt(x) ? this.leaveSingularity(x) : x };
  }

  /** inv(P) has no value at P = 0, but has one inside P ⪰ 0: so try the interior of the affine inequalities. */
  private leaveSingularity(x0: Float64Array): Float64Array {
    const affine = this.own.filter(({ relation, node }) => relation !== "==" && node.degree === 1);
    const x = this.moveInside(x0, [...this.domains, ...affine]) ?? x0;
    const name = this.undefinedAt(x);
    // The objective is needed only once the nonlinear constraints hold too.
    if (!name || (name === "the objective" && this.own.some(({ node }) => node.degree > 1))) return x;
    const advice =
      "Look for a division by zero or a singular matrix, and give a start away from it: the default is zero.";
    throw new NlsdpError("not-finite", `At the start, ${name} is not finite. ${advice}`);
  }

  private undefinedAt(x: Float64Array): string | undefined {
    const values = this.compiled.valuesAt(x, "constraints");
    const isUndefined = (row: number): boolean => !Number.isFinite(values[row]);
    const { inequalities, equalities } = this.compiled.layout;
    const part = [...inequalities, ...equalities].find(({ rows }) => Array.prototype.some.call(rows, isUndefined));
    return part?.name ?? (Number.isFinite(this.compiled.objective(x)) ? undefined : "the objective");
  }

  private valuesOf({ rows }: Output, x: Float64Array): Float64Array {
    return gather(this.compiled.valuesAt(x, "constraints"), rows);
  }

  private varies(row: number): boolean {
    return this.compiled.store.derivatives.length(row) > 0;
  }

  private isInside(output: Output, x: Float64Array): boolean {
    const values = this.valuesOf(output, x).filter((_, e) => output.relation === "<<" || this.varies(output.rows[e]));
    return excess(this.kernel, output.relation, values) < 0;
  }

  /** The solver first moves a start onto its bounds and linear equalities, whatever the domains. */
  private meetsLinear(x: Float64Array): boolean {
    const values = this.compiled.valuesAt(x, "affine");
    const { bounds, linearEqualities } = this.compiled.layout;
    const near = NEAR_EQUALITY * largestMagnitude(x);
    return (
      bounds.every(({ row }) => values[row] <= 0) && linearEqualities.every((row) => Math.abs(values[row]) <= near)
    );
  }

  /** The point nearest to x that meets the affine constraints, and lies well inside the `strict` ones. */
  private moveInside(x: Float64Array, strict: readonly Output[]): Float64Array | undefined {
    const { kernel, compiled } = this;
    const attempts = [
      [new Float64Array(x.length).fill(1), DEPTHS.atSizeOne],
      [sizesFromData(compiled), DEPTHS.atSizesFromData],
    ] as const;
    for (const [sizes, depths] of attempts) {
      const rooms = strict.map((output) => roomFor(kernel, compiled, output, x, sizes));
      for (const depth of depths) {
        const result = this.solve(
          this.projection(
            x,
            strict.map((output, s) => tighten(output, rooms[s], depth)),
          ),
        );
        if (!result) return undefined;
        const reached = Float64Array.from(result.x);
        if (result.feasible && strict.every((output) => this.isInside(output, reached))) return reached;
      }
    }
    return undefined;
  }

  /** The model of the point nearest to x that meets the affine constraints and these. */
  private projection(x: Float64Array, constraints: readonly ModelConstraint[]): Model {
    const { definition, unknowns, changed } = this.model;
    const here = Array.from(definition.variables, ([name, variable]) => {
      const value = constantNode(variable, unknowns.read(variable.node, x) as Float64Array);
      return [name, new Expression(value), variable] as const;
    });
    const distances = here.map(([, value, variable]) => variable.minus(value).norm().pow(2));
    const nearest = new Model({
      variables: Object.fromEntries(definition.variables),
      parameters: Object.fromEntries(definition.parameters),
      minimize: distances.reduce((sum, distance) => sum.plus(distance)),
      subjectTo: [...definition.constraints.filter(({ node }) => node.degree === 1), ...constraints],
      // A variable at zero is left to the default start, which is tried again if it turns out to be stationary.
      start: Object.fromEntries(here.filter(([, { node }]) => uniformValue(node) !== 0)),
    });
    return Object.assign(nearest, { changed });
  }
}

/**
 * The requirement with depth·room added. In a difference that goes to the side that varies: the other may be infinite.
 */
function tighten({ relation, node }: Output, room: Float64Array, depth: number): ModelConstraint {
  const [low, high] = node.args;
  const shift = constantNode(
    node,
    room.map((entry) => depth * entry),
  );
  const shifted = (): Node => {
    if (node.op !== "subtract") return entrywise("add", node, shift);
    if (high.degree === 0) return entrywise("subtract", entrywise("add", low, shift), high);
    return entrywise("subtract", low, entrywise("subtract", high, shift));
  };
  return { kind: "any", relation, node: shifted() };
}
