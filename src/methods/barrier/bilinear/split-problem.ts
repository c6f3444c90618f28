import { type Coefficients, flatLength, layOut, toPlainValue } from "../../../core/blocks";
import type { Result } from "../../../core/types";
import { addScaled } from "../../../core/vectors";
import { CoefficientBuilder } from "../../../program/coefficient-builder";
import type { ConstraintBlock, SmoothProblem } from "../../../program/smooth-problem";
import { type Coordinates, type Direction, pullBack, toPoint } from "./coordinates";
import { diagonalPositions } from "./slack";

export type SplitBlock = Omit<ConstraintBlock, "name">;

/** Minimise f(v) subject to S(v) ⪰ 0 and nothing else, where v = (y, k), and f and S are affine in y. */
export interface SplitProblem {
  readonly ny: number;
  readonly blocks: readonly SplitBlock[];
  /** Called where S ≻ 0 only, like `gradient` and `curvature`. */
  objective(v: Float64Array): number;
  gradient(v: Float64Array): Float64Array;
  slack(v: Float64Array): Float64Array;
  /** −∂S/∂vⱼ, valid until the next call. */
  jacobian(v: Float64Array): Coefficients;
  /** The rows for k of the Hessian of weight·f − ⟨M, S⟩. */
  curvature(v: Float64Array, weight: number, M: Float64Array): Float64Array;
}

export type ExactProblem = SmoothProblem & Required<Pick<SmoothProblem, "gradient" | "hessian">>;

/** The scalar constraint sign·(x[variable] − value) ≤ 0. */
interface Bound {
  variable: number;
  sign: number;
  value: number;
}

type Multipliers = Pick<Result, "multipliers" | "boundMultipliers">;

const sideOf = (sign: number): "lower" | "upper" => (sign < 0 ? "lower" : "upper");

function movingBounds({ lower, upper }: SmoothProblem, { directions }: Coordinates): Bound[] {
  const moving = [...new Set(directions.flatMap(({ variables }) => variables))];
  return moving
    .flatMap((variable) => [
      { variable, sign: -1, value: lower[variable] },
      { variable, sign: 1, value: upper[variable] },
    ])
    .filter(({ value }) => Number.isFinite(value));
}

/** The entries of the derivative of G along a direction, by ascending position. */
function combine({ variables, weights }: Direction, { starts, positions, values }: Coefficients): [number, number][] {
  const sums = new Map<number, number>();
  for (const [e, i] of variables.entries()) {
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      sums.set(positions[at], (sums.get(positions[at]) ?? 0) + weights[e] * values[at]);
    }
  }
  return [...sums].sort(([a], [b]) => a - b);
}

/** A problem in coordinates that keep its linear equalities, with its bounds as a last block and its margin in S. */
export class ReducedProblem implements SplitProblem {
  readonly ny: number;
  readonly blocks: readonly SplitBlock[];
  private readonly bounds: readonly Bound[];
  /** Where the bounds start in the flat array. */
  private readonly boundsOffset: number;
  /** For each coordinate, its entries in the rows of the bounds. */
  private readonly boundEntries: [position: number, value: number][][];
  private readonly builder: CoefficientBuilder;
  private hessian: Float64Array | undefined;

  constructor(
    private readonly problem: ExactProblem,
    private readonly coordinates: Coordinates,
    private readonly margin: number,
  ) {
    this.ny = coordinates.ny;
    this.bounds = movingBounds(problem, coordinates);
    this.boundsOffset = flatLength(problem.blocks);
    const shapes = [...problem.blocks, { kind: "vector" as const, order: this.bounds.length, affine: true }];
    this.blocks = layOut(shapes.filter(({ order }) => order > 0));
    this.boundEntries = coordinates.directions.map(({ variables, weights }) =>
      this.bounds.flatMap(({ variable, sign }, row): [number, number][] => {
        const at = variables.indexOf(variable);
        return at < 0 ? [] : [[this.boundsOffset + row, sign * weights[at]]];
      }),
    );
    this.builder = new CoefficientBuilder(coordinates.directions.length);
  }

  /** A result's multipliers in the layout of S, if it has any. */
  flatMultipliers({ multipliers, boundMultipliers }: Partial<Multipliers>): Float64Array | undefined {
    const ofBounds = this.bounds.map(({ variable, sign }) => boundMultipliers?.[sideOf(sign)][variable] ?? 0);
    return multipliers && Float64Array.from([...multipliers.flat(2), ...ofBounds]);
  }

  plainMultipliers(M: Float64Array): Multipliers {
    const zeros = (): number[] => Array.from(this.problem.x0, () => 0);
    const boundMultipliers = { lower: zeros(), upper: zeros() };
    for (const [row, { variable, sign }] of this.bounds.entries()) {
      boundMultipliers[sideOf(sign)][variable] = M[this.boundsOffset + row];
    }
    return { multipliers: this.problem.blocks.map((block) => toPlainValue(M, block)), boundMultipliers };
  }

  objective(v: Float64Array): number {
    return this.problem.objective(toPoint(this.coordinates, v));
  }

  gradient(v: Float64Array): Float64Array {
    const inX = new Float64Array(this.problem.x0.length);
    this.problem.gradient(toPoint(this.coordinates, v), inX);
    const gradient = new Float64Array(v.length);
    pullBack(this.coordinates, inX, gradient);
    return gradient;
  }

  slack(v: Float64Array): Float64Array {
    const x = toPoint(this.coordinates, v);
    const S = new Float64Array(flatLength(this.blocks));
    this.problem.constraints(x, S.subarray(0, this.boundsOffset));
    for (let i = 0; i < this.boundsOffset; i++) S[i] = -S[i];
    if (this.margin > 0) for (const at of diagonalPositions(this.problem.blocks)) S[at] -= this.margin;
    this.bounds.forEach(({ variable, sign, value }, row) => {
      S[this.boundsOffset + row] = sign * (value - x[variable]);
    });
    return S;
  }

  jacobian(v: Float64Array): Coefficients {
    const inX = this.problem.jacobian(toPoint(this.coordinates, v));
    const { builder } = this;
    builder.clear();
    this.coordinates.directions.forEach((direction, j) => {
      if (direction.variables.length === 1) builder.addAll(inX, direction.variables[0]);
      else for (const [position, value] of combine(direction, inX)) builder.add(position, value);
      for (const [position, value] of this.boundEntries[j]) builder.add(position, value);
      builder.endVariable(j);
    });
    return builder;
  }

  curvature(v: Float64Array, weight: number, M: Float64Array): Float64Array {
    const { problem, coordinates } = this;
    const n = problem.x0.length;
    this.hessian ??= new Float64Array(n * n);
    const { hessian } = this;
    problem.hessian(toPoint(coordinates, v), weight, M.subarray(0, this.boundsOffset), new Float64Array(0), hessian);
    const rows = new Float64Array((v.length - this.ny) * v.length);
    const row = new Float64Array(n);
    coordinates.directions.slice(this.ny).forEach(({ variables, weights }, j) => {
      row.fill(0);
      for (const [e, i] of variables.entries()) addScaled(row, weights[e], hessian.subarray(i * n, (i + 1) * n));
      pullBack(coordinates, row, rows, j * v.length);
    });
    return rows;
  }
}
