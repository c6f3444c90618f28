import { blockLength, type Coefficients, type LinearSystem, toPlainValue } from "../core/blocks";
import { NlsdpError } from "../core/errors";
import { invalid, readFields, readLinearSystem, readList, readVector, symmetrize } from "../core/input";
import { checkFits } from "../kernel/kernel";
import { CallbackBlock, copyNumbers, readCallback, refuseNumbers } from "./callback-block";
import { CoefficientBuilder } from "./coefficient-builder";
import { isFiniteArray } from "./differences";
import type { SmoothProblem } from "./smooth-problem";
import type { Problem } from "./types";

const FIELDS: (keyof Problem)[] = [
  "x0",
  "objective",
  "gradient",
  "constraints",
  "equalities",
  "linearEqualities",
  "lower",
  "upper",
  "hessian",
];

/** `none` is the infinity that stands for no bound. */
function readBounds(value: unknown, place: string, n: number, none: number): Float64Array {
  const bounds = new Float64Array(n).fill(none);
  if (value === undefined) return bounds;
  if (!copyNumbers(value, n, bounds, 0)) refuseNumbers(value, n, place);
  const i = bounds.findIndex((bound) => !Number.isFinite(bound) && bound !== none);
  if (i >= 0) throw invalid(`${place}[${i}]`, bounds[i], `finite, or ${none} for no bound`);
  return bounds;
}

/** The problem that `solve` is given, as Algorithm A asks for it. */
export class CallbackProblem implements SmoothProblem {
  readonly x0: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly linearEqualities: LinearSystem | null;
  readonly blocks: CallbackBlock[];
  readonly equalityBlocks: CallbackBlock[];
  readonly objective: SmoothProblem["objective"];
  readonly gradient?: SmoothProblem["gradient"];
  readonly hessian?: SmoothProblem["hessian"];
  readonly hessianIncludesObjective = true;
  private readonly builder: CoefficientBuilder;
  private equalityBuilder: CoefficientBuilder | undefined;

  constructor(problem: Problem) {
    const fields = readFields(problem, "problem", FIELDS);
    const x0 = readVector(fields.x0, "x0");
    const n = x0.length;
    if (n === 0) throw invalid("x0", fields.x0, "a list of one number or more");
    checkFits(16 * n * n);
    this.x0 = x0;
    this.lower = readBounds(fields.lower, "lower", n, -Infinity);
    this.upper = readBounds(fields.upper, "upper", n, Infinity);
    for (let i = 0; i < n; i++) {
      if (this.lower[i] > this.upper[i])
        throw invalid(`lower[${i}]`, this.lower[i], `at most upper[${i}], ${this.upper[i]}`);
      x0[i] = Math.min(Math.max(x0[i], this.lower[i]), this.upper[i]);
    }
    this.linearEqualities = readLinearSystem(fields.linearEqualities, "linearEqualities", n);
    this.objective = readObjective(problem);
    if (fields.gradient !== undefined) this.gradient = readGradient(problem);
    this.blocks = this.readBlocks(fields.constraints, "constraints");
    this.equalityBlocks = this.readBlocks(fields.equalities, "equalities");
    const matrix = this.equalityBlocks.find(({ kind }) => kind === "matrix");
    if (matrix) {
      throw new NlsdpError(
        "invalid-input",
        `${matrix.name}(x0) is a matrix, but must be a number or a list of numbers.`,
      );
    }
    if (fields.hessian !== undefined) this.hessian = readHessian(problem, this);
    this.builder = new CoefficientBuilder(n);
  }

  constraints(x: Float64Array, out: Float64Array): void {
    for (const block of this.blocks) block.evaluate(x, out);
  }

  jacobian(x: Float64Array, units?: Float64Array): Coefficients {
    return differentiate(this.blocks, x, units, this.builder);
  }

  equalities(x: Float64Array, out: Float64Array): void {
    for (const block of this.equalityBlocks) block.evaluate(x, out);
  }

  equalityJacobian(x: Float64Array, out: Float64Array, units?: Float64Array): void {
    const n = x.length;
    this.equalityBuilder ??= new CoefficientBuilder(n);
    const { starts, positions, values } = differentiate(this.equalityBlocks, x, units, this.equalityBuilder);
    out.fill(0);
    for (let i = 0; i < n; i++) for (let k = starts[i]; k < starts[i + 1]; k++) out[positions[k] * n + i] = values[k];
  }

  private readBlocks(value: unknown, place: string): CallbackBlock[] {
    if (value === undefined) return [];
    const list = readList(value, place);
    const blocks: CallbackBlock[] = [];
    for (let j = 0, offset = 0; j < list.length; j++) {
      blocks.push(new CallbackBlock(list[j], `${place}[${j}]`, offset, this.x0, this));
      offset += blockLength(blocks[j]);
    }
    return blocks;
  }
}

function differentiate(
  blocks: readonly CallbackBlock[],
  x: Float64Array,
  units: Float64Array | undefined,
  out: CoefficientBuilder,
): Coefficients {
  for (const block of blocks) block.differentiate(x);
  out.clear();
  for (let i = 0; i < x.length; i++) {
    for (const block of blocks) block.addPartial(x, i, units ? units[i] : 1, out);
    out.endVariable(i);
  }
  return out;
}

function readObjective(problem: Problem): SmoothProblem["objective"] {
  const objective = readCallback(problem, problem.objective, "objective");
  return (x) => {
    const value = objective(x);
    if (typeof value !== "number") throw invalid("objective(x)", value, "a number");
    return value;
  };
}

function readGradient(problem: Problem): SmoothProblem["gradient"] {
  const gradient = readCallback(problem, problem.gradient, "gradient");
  return (x, out) => {
    const value = gradient(x);
    if (copyNumbers(value, x.length, out, 0)) return;
    if (typeof value !== "number" || Number.isFinite(value)) refuseNumbers(value, x.length, "gradient(x)");
    out.fill(value);
  };
}

function readHessian(problem: Problem, { blocks, equalityBlocks }: SmoothProblem): SmoothProblem["hessian"] {
  const { hessian } = problem;
  if (typeof hessian !== "function") throw invalid("hessian", hessian, "a function");
  return (x, _weight, M, lambda, out) => {
    const n = x.length;
    const multipliers = blocks.map((block) => toPlainValue(M, block));
    const equalityMultipliers = equalityBlocks.map((block) => toPlainValue(lambda, block));
    const rows = readList(hessian.call(problem, x.slice(), multipliers, equalityMultipliers), "hessian(x)", n);
    for (let i = 0; i < n; i++) if (!copyNumbers(rows[i], n, out, i * n)) refuseNumbers(rows[i], n, `hessian(x)[${i}]`);
    if (isFiniteArray(out)) symmetrize(out, 0, n, "hessian(x)");
  };
}
