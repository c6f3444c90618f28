// What happens to a problem before the kernel sees it.
import { diagonalPosition } from "../../core/blocks";
import { NlsdpError } from "../../core/errors";
import { readList, readVector } from "../../core/input";
import type { SdpOptions } from "../../core/options";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { isPositiveDefinite } from "../../kernel/linalg";
import type { Qsdp, QsdpPoint } from "../../kernel/qsdp-types";
import { readValue } from "../../program/sdp/read-block";

/** With its diagonal scaled to one, H may have eigenvalues this far below zero: they are rounding. */
const CONVEXITY_TOLERANCE = 1e-9;
/** In an H that the user has computed, a diagonal entry below this share of the largest may itself be rounding. */
const NEGLIGIBLE_CURVATURE = 1e-6;
/** Stands in for a diagonal entry of zero, whose row must then be zero too. */
const NO_CURVATURE = 1e-300;

/** Whether H is positive semidefinite but for rounding. By default, the units of the variables do not affect this. */
export function isConvex(kernel: Kernel, H: Float64Array, n: number, least = NO_CURVATURE): boolean {
  const scales = new Float64Array(n);
  for (let i = 0; i < n; i++) scales[i] = 1 / Math.sqrt(Math.max(H[i * n + i], least));
  const scaled = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) scaled[i * n + j] = H[i * n + j] * scales[i] * scales[j];
  return isPositiveDefinite(kernel, n, scaled, CONVEXITY_TOLERANCE);
}

export function checkConvex(kernel: Kernel, H: Float64Array, n: number): void {
  if (isConvex(kernel, H, n, NEGLIGIBLE_CURVATURE * largestMagnitude(H))) return;
  const advice = "Use solve for a nonconvex objective.";
  throw new NlsdpError("not-convex", `H must be positive semidefinite, but has a negative eigenvalue. ${advice}`);
}

/** The problem with G + margin·I in place of G. */
export function withMargin(problem: Qsdp, margin: number): Qsdp {
  if (margin === 0) return problem;
  const constant = problem.constant.slice();
  for (const block of problem.blocks) {
    for (let row = 0; row < block.order; row++) constant[diagonalPosition(block, row)] += margin;
  }
  return { ...problem, constant };
}

/** A row that is zero for every x constrains nothing, yet leaves no interior. With −1 on its diagonal it does no harm. */
export function withoutZeroRows(problem: Qsdp, mirror: Int32Array): Qsdp {
  const { starts, positions, values } = problem.coefficients;
  const isUsed = new Uint8Array(problem.constant.length);
  for (let k = 0; k < starts[starts.length - 1]; k++) {
    if (values[k] !== 0) isUsed[positions[k]] = isUsed[mirror[positions[k]]] = 1;
  }
  let { constant } = problem;
  for (const block of problem.blocks) {
    const width = block.kind === "matrix" ? block.order : 1;
    for (let row = 0; row < block.order; row++) {
      let at = block.offset + row * width;
      const end = at + width;
      while (at < end && !isUsed[at] && constant[at] === 0) at++;
      if (at < end) continue;
      if (constant === problem.constant) constant = constant.slice();
      constant[diagonalPosition(block, row)] = -1;
    }
  }
  return constant === problem.constant ? problem : { ...problem, constant };
}

/** Zeros, or what a warm start gives. */
export function startingPoint(
  { c, blocks, constant, equalities }: Qsdp,
  warmStart?: SdpOptions["warmStart"],
): QsdpPoint {
  const p = equalities?.b.length ?? 0;
  const point: QsdpPoint = {
    x: new Float64Array(c.length),
    M: new Float64Array(constant.length),
    lambda: new Float64Array(p),
  };
  if (!warmStart) return point;
  const { x, multipliers, linearEqualityMultipliers } = warmStart;
  point.x = readVector(x, "warmStart.x", c.length);
  if (linearEqualityMultipliers)
    point.lambda = readVector(linearEqualityMultipliers, "warmStart.linearEqualityMultipliers", p);
  if (multipliers) {
    readList(multipliers, "warmStart.multipliers", blocks.length);
    for (const [j, block] of blocks.entries())
      readValue(multipliers[j], `warmStart.multipliers[${j}]`, block, point.M, block.offset);
  }
  return point;
}
