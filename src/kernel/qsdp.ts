import { toList } from "../core/vectors";
import { type ConeShapes, copyInShapes } from "./cone";
import { checkFits, type Kernel, type Pointer } from "./kernel";
import { largeCone, largeSystem, newKkt, solverOf, withCause } from "./kkt";
import type { Qsdp, QsdpOutcome, QsdpPoint, QsdpProgress, QsdpSettings, Units } from "./qsdp-types";
import { copyInRows } from "./rows";

const STARTS = ["warm", "warm-else-near", "near", "far", "damped"];
const STATUSES = ["optimal", "infeasible", "unbounded", "stalled", "iteration-limit", "stopped"] as const;
/** Where the parts of the report start, in doubles. `writeReport` of assembly/qsdp/loop.ts has the order within them. */
const REPORT = { outcome: 0, figures: 3, arrays: 7, units: 12, length: 14 };
const LARGEST_INT = 2 ** 31 - 1;

/** Lays out a workspace without allocating it, and returns its header. Throws if it could not fit in memory. */
function layOut(kernel: Kernel, n: number, p: number, cone: ConeShapes, entries: number): Pointer {
  const { exports } = kernel;
  // With the two matrices that every KKT solver needs for the largest block.
  const inputBytes = 16 * (cone.length + n + p + cone.maxOrder ** 2) + 12 * entries;
  try {
    // Larger sizes would overflow the kernel's own count.
    if (Math.max(cone.length, entries, n, p) > LARGEST_INT) checkFits(inputBytes);
    const header = kernel.allocate(exports.headerBytes());
    exports.layOutQsdp(header, n, p, cone.count, cone.length, cone.rows, cone.maxOrder, entries);
    checkFits(inputBytes + exports.workspaceBytes());
    return header;
  } catch (error) {
    throw withCause(error, () => largeCone(cone, n));
  }
}

/**
 * Refuses a problem of these sizes if it cannot fit in memory, before its data have been gathered. That is with a dense A,
 * and with a dense H if it is quadratic.
 */
export function checkQsdpFits(
  kernel: Kernel,
  n: number,
  p: number,
  isQuadratic: boolean,
  blocks: Qsdp["blocks"],
): void {
  kernel.scope(() => layOut(kernel, n, p, copyInShapes(kernel, blocks), 0));
  checkFits(16 * n * (p + (isQuadratic ? n : 0)));
}

function load(kernel: Kernel, { c, H, offset = 0, blocks, constant, coefficients, equalities }: Qsdp): Pointer {
  const { exports } = kernel;
  const n = c.length;
  const p = equalities?.b.length ?? 0;
  const entries = coefficients.starts[n];
  const cone = copyInShapes(kernel, blocks);
  const workspace = layOut(kernel, n, p, cone, entries);
  kernel.allocate(exports.workspaceBytes());
  exports.loadQsdpObjective(workspace, kernel.copyIn(c), copyInRows(kernel, H, n), offset);
  exports.loadQsdpConstraints(
    workspace,
    cone.shapes,
    kernel.copyIn(constant),
    kernel.copyIn(coefficients.starts),
    kernel.copyIn(coefficients.positions, entries),
    kernel.copyIn(coefficients.values, entries),
    copyInRows(kernel, equalities?.A ?? null, n, p),
    equalities ? kernel.copyIn(equalities.b) : 0,
  );
  return workspace;
}

function readProgress(kernel: Kernel, report: Pointer, point: QsdpPoint): QsdpProgress {
  const [objective, step, primalResidual, dualResidual] = toList(kernel.f64, report / 8 + REPORT.figures, 4);
  const [x, d0, d, M, lambda] = toList(kernel.f64, report / 8 + REPORT.arrays, 5);
  const vector = (at: Pointer): number[] => toList(kernel.f64, at / 8, point.x.length);
  const flat = (at: Pointer, { length }: Float64Array) => kernel.copyOut(at, new Float64Array(length));
  const vectors = () => ({ x: vector(x), d0: vector(d0), d: vector(d) });
  const multipliers = () => ({ M: flat(M, point.M), lambda: flat(lambda, point.lambda) });
  return { vectors, multipliers, objective, step, primalResidual, dualResidual };
}

function readUnits(kernel: Kernel, report: Pointer, { c, blocks, equalities }: Qsdp): Units {
  const { f64 } = kernel;
  const [units, objective] = toList(f64, report / 8 + REPORT.units, 2);
  let at = units / 8;
  const variables = toList(f64, at, c.length);
  const rows: number[] = [];
  // The constant's own unit comes between.
  at += c.length + 1;
  for (const block of blocks) {
    for (let r = 0; r < block.order; r++, at++) if (r < block.cone.rows(block.order)) rows.push(f64[at]);
  }
  const roots = toList(f64, at, equalities?.b.length ?? 0);
  return { variables, rows, equalities: roots.map((root) => root * root), objective };
}

export function naturalUnits(kernel: Kernel, problem: Qsdp): Units {
  return kernel.scope(() => {
    const workspace = load(kernel, problem);
    const report = kernel.allocate(8 * REPORT.length);
    kernel.exports.findQsdpUnits(workspace, report);
    return readUnits(kernel, report, problem);
  });
}

/** Solves a QSDP in one call into the kernel. `point` holds the warm start, if there is one, and receives the answer. */
export function solveQsdp(kernel: Kernel, problem: Qsdp, settings: QsdpSettings, point: QsdpPoint): QsdpOutcome {
  return kernel.scope(() => {
    const { exports } = kernel;
    const { onIteration } = settings;
    const workspace = load(kernel, problem);
    exports.setQsdpSettings(
      workspace,
      settings.feasibility,
      settings.absoluteGap,
      settings.relativeGap,
      settings.radius ?? 1,
      Math.min(settings.maxIterations, LARGEST_INT),
      STARTS.indexOf(settings.start ?? "near"),
      settings.equilibrate === true,
      settings.endInside === true,
      settings.endCentred === true,
      onIteration !== undefined,
    );
    const x = kernel.copyIn(point.x);
    const M = kernel.copyIn(point.M);
    const lambda = kernel.copyIn(point.lambda);
    const report = kernel.allocate(8 * REPORT.length);
    const kkt = newKkt(kernel, settings.kkt);
    kernel.onIteration = onIteration && (() => onIteration(readProgress(kernel, report, point)));
    try {
      const status = STATUSES[exports.solveQsdp(workspace, kkt, x, M, lambda, report)];
      kernel.copyOut(x, point.x);
      kernel.copyOut(M, point.M);
      kernel.copyOut(lambda, point.lambda);
      const [iterations, error, primalError] = toList(kernel.f64, report / 8 + REPORT.outcome, 3);
      const units = settings.equilibrate ? readUnits(kernel, report, problem) : undefined;
      return { status, iterations, error, primalError, kkt: solverOf(kernel, kkt), units };
    } catch (error) {
      throw withCause(error, () => largeSystem(solverOf(kernel, kkt), problem.c.length, point.lambda.length));
    }
  });
}
