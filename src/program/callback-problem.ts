import { blockLength, flatLength } from "../cones/blocks";
import { toPlainValue } from "../cones/values";
import { asRows, type Coefficients } from "../core/coefficients";
import { NlsdpError } from "../core/errors";
import { invalid, readFields, readLinearSystem, readList, readMatrix, readVector, symmetrize } from "../core/input";
import { transpose } from "../core/sparse-algebra";
import { checkFits } from "../kernel/kernel";
import { CallbackBlock, readCallback, readNumbers } from "./callback-block";
import { CoefficientBuilder } from "./coefficient-builder";
import { type Box, isFiniteArray } from "./differences";
import { clip } from "./feasibility";
import type { Program } from "./program";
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
  readNumbers(value, place, n, bounds);
  const i = bounds.findIndex((bound) => !Number.isFinite(bound) && bound !== none);
  if (i >= 0) throw invalid(`${place}[${i}]`, bounds[i], `finite, or ${none} for no bound`);
  return bounds;
}

function readBlocks(value: unknown, place: string, x0: Float64Array, box: Box): CallbackBlock[] {
  const list = value === undefined ? [] : readList(value, place);
  const blocks: CallbackBlock[] = [];
  for (let j = 0, offset = 0; j < list.length; j++) {
    blocks.push(new CallbackBlock(list[j], `${place}[${j}]`, offset, x0, box));
    offset += blockLength(blocks[j]);
  }
  return blocks;
}

/** The problem that `solve` is given, in the standard form. */
export function readProblem(problem: Problem): { program: Program; x0: Float64Array } {
  const fields = readFields(problem, "problem", FIELDS);
  const x0 = readVector(fields.x0, "x0");
  const n = x0.length;
  if (n === 0) throw invalid("x0", fields.x0, "a list of one number or more");
  checkFits(16 * n * n);
  const lower = readBounds(fields.lower, "lower", n, -Infinity);
  const upper = readBounds(fields.upper, "upper", n, Infinity);
  const crossed = lower.findIndex((limit, i) => limit > upper[i]);
  if (crossed >= 0) throw invalid(`lower[${crossed}]`, lower[crossed], `at most upper[${crossed}], ${upper[crossed]}`);
  const box = { lower, upper };
  clip(box, x0);
  const linearEqualities = readLinearSystem(fields.linearEqualities, "linearEqualities", n);
  const objective = readObjective(problem);
  const gradient = fields.gradient === undefined ? undefined : readGradient(problem);
  const blocks = readBlocks(fields.constraints, "constraints", x0, box);
  const equalityBlocks = readBlocks(fields.equalities, "equalities", x0, box);
  const matrix = equalityBlocks.find(({ cone }) => cone.axes > 1);
  if (matrix) {
    throw new NlsdpError("invalid-input", `${matrix.name}(x0) is a matrix, but must be a number or a list of numbers.`);
  }
  const builder = new CoefficientBuilder(n);
  const program: Program = {
    lower,
    upper,
    linearEqualities,
    blocks,
    equalityBlocks,
    objective,
    gradient,
    constraints(x, out) {
      for (const block of blocks) block.evaluate(x, out);
    },
    jacobian: (x, units) => differentiate(blocks, x, units, builder),
    equalities(x, out) {
      for (const block of equalityBlocks) block.evaluate(x, out);
    },
    equalityJacobian(x, units) {
      const partials = differentiate(equalityBlocks, x, units, new CoefficientBuilder(n));
      return transpose(asRows(partials, flatLength(equalityBlocks)));
    },
    hessian: fields.hessian === undefined ? undefined : readHessian(problem, blocks, equalityBlocks),
  };
  return { program, x0 };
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

function readObjective(problem: Problem): Program["objective"] {
  const objective = readCallback(problem, problem.objective, "objective");
  return (x) => {
    const value = objective(x);
    if (typeof value !== "number") throw invalid("objective(x)", value, "a number");
    return value;
  };
}

function readGradient(problem: Problem): Program["gradient"] {
  const gradient = readCallback(problem, problem.gradient, "gradient");
  return (x, out) => {
    const value = gradient(x);
    if (typeof value === "number" && !Number.isFinite(value)) out.fill(value);
    else readNumbers(value, "gradient(x)", x.length, out);
  };
}

function readHessian(problem: Problem, blocks: CallbackBlock[], equalityBlocks: CallbackBlock[]): Program["hessian"] {
  const { hessian } = problem;
  if (typeof hessian !== "function") throw invalid("hessian", hessian, "a function");
  return (x, _weight, M, lambda, out) => {
    const n = x.length;
    const multipliers = blocks.map((block) => toPlainValue(M, block));
    const equalityMultipliers = equalityBlocks.map((block) => toPlainValue(lambda, block));
    readMatrix(hessian.call(problem, x.slice(), multipliers, equalityMultipliers), "hessian(x)", n, n, out, 0, false);
    if (isFiniteArray(out)) symmetrize(out, 0, n, "hessian(x)");
  };
}
