import { toList } from "../core/blocks";
import { type ConeSizes, coneSizes, copyInOrders } from "./cone";
import { checkFits, type Kernel, type Pointer } from "./kernel";
import type { Qsdp, QsdpOutcome, QsdpPoint, QsdpProgress, QsdpSettings } from "./qsdp-types";

type Flag = number;

/** The exports of assembly/qsdp/index.ts. */
export interface QsdpExports {
  layOutQsdp(
    header: Pointer,
    n: number,
    p: number,
    blocks: number,
    length: number,
    rows: number,
    maxOrder: number,
    entries: number,
  ): void;
  loadQsdpObjective(workspace: Pointer, c: Pointer, H: Pointer, offset: number): void;
  loadQsdpConstraints(
    workspace: Pointer,
    orders: Pointer,
    C: Pointer,
    starts: Pointer,
    positions: Pointer,
    values: Pointer,
    A: Pointer,
    b: Pointer,
  ): void;
  setQsdpSettings(
    workspace: Pointer,
    feasibility: number,
    absoluteGap: number,
    relativeGap: number,
    reach: number,
    maxIterations: number,
    warm: Flag,
    equilibrate: Flag,
    endInside: Flag,
    reports: Flag,
  ): void;
  solveQsdp(workspace: Pointer, x: Pointer, M: Pointer, lambda: Pointer, report: Pointer): number;
}

const STATUSES = ["optimal", "infeasible", "unbounded", "stalled", "iteration-limit", "stopped"] as const;
/** Where the kernel writes each figure of its report. */
const REPORT = {
  iterations: 0,
  error: 1,
  primalError: 2,
  objective: 3,
  step: 4,
  primal: 5,
  dual: 6,
  x: 7,
  d0: 8,
  d: 9,
  length: 10,
};
const LARGEST_INT = 2 ** 31 - 1;

/** Lays out a workspace without allocating it, and returns its header. Throws if the solve could not fit in memory. */
function layOut(kernel: Kernel, n: number, p: number, isQuadratic: boolean, cone: ConeSizes, entries: number): Pointer {
  const { exports } = kernel;
  const inputBytes = 8 * (2 * cone.length + (isQuadratic ? n * n : 0) + p * n) + 12 * entries;
  // Sizes this large would overflow the kernel's own count.
  if (Math.max(cone.length, entries, n, p) > LARGEST_INT) checkFits(inputBytes + 8 * (n * n + p * p));
  const header = kernel.allocate(exports.headerBytes());
  exports.layOutQsdp(header, n, p, cone.blocks, cone.length, cone.rows, cone.maxOrder, entries);
  checkFits(inputBytes + exports.workspaceBytes());
  return header;
}

/** Refuses a problem of these sizes if it cannot fit in memory, before its data have been gathered. */
export function checkQsdpFits(
  kernel: Kernel,
  n: number,
  p: number,
  isQuadratic: boolean,
  blocks: Qsdp["blocks"],
): void {
  kernel.scope(() => layOut(kernel, n, p, isQuadratic, coneSizes(blocks), 0));
}

function load(kernel: Kernel, { c, H, offset = 0, blocks, constant, coefficients, equalities }: Qsdp): Pointer {
  const { exports } = kernel;
  const cone = coneSizes(blocks);
  const entries = coefficients.starts[c.length];
  const workspace = layOut(kernel, c.length, equalities?.b.length ?? 0, H !== null, cone, entries);
  kernel.allocate(exports.workspaceBytes());
  exports.loadQsdpObjective(workspace, kernel.copyIn(c), H ? kernel.copyIn(H) : 0, offset);
  exports.loadQsdpConstraints(
    workspace,
    copyInOrders(kernel, blocks),
    kernel.copyIn(constant),
    kernel.copyIn(coefficients.starts),
    kernel.copyIn(coefficients.positions, entries),
    kernel.copyIn(coefficients.values, entries),
    equalities ? kernel.copyIn(equalities.A) : 0,
    equalities ? kernel.copyIn(equalities.b) : 0,
  );
  return workspace;
}

function readProgress(kernel: Kernel, report: Pointer, n: number): QsdpProgress {
  const read = (field: number): number => kernel.f64[report / 8 + field];
  const vector = (field: number): number[] => toList(kernel.f64, read(field) / 8, n);
  return {
    vectors: () => ({ x: vector(REPORT.x), d0: vector(REPORT.d0), d: vector(REPORT.d) }),
    objective: read(REPORT.objective),
    step: read(REPORT.step),
    primalResidual: read(REPORT.primal),
    dualResidual: read(REPORT.dual),
  };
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
      settings.reach ?? 1,
      Math.min(settings.maxIterations, LARGEST_INT),
      Number(settings.warm),
      Number(settings.equilibrate === true),
      Number(settings.endInside === true),
      Number(onIteration !== undefined),
    );
    const x = kernel.copyIn(point.x);
    const M = kernel.copyIn(point.M);
    const lambda = kernel.copyIn(point.lambda);
    const report = kernel.allocate(8 * REPORT.length);
    const outer = kernel.onIteration;
    kernel.onIteration = onIteration && (() => onIteration(readProgress(kernel, report, problem.c.length)));
    try {
      const status = STATUSES[exports.solveQsdp(workspace, x, M, lambda, report)];
      kernel.copyOut(x, point.x);
      kernel.copyOut(M, point.M);
      kernel.copyOut(lambda, point.lambda);
      const { f64 } = kernel;
      return {
        status,
        iterations: f64[report / 8 + REPORT.iterations],
        error: f64[report / 8 + REPORT.error],
        primalError: f64[report / 8 + REPORT.primalError],
      };
    } finally {
      kernel.onIteration = outer;
    }
  });
}
