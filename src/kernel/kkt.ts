// The Newton system (H + B + diag(shifts))·x + Aᵀy = r, A·x = e, with the Schur complement B = [⟨Gᵢ, M·Gⱼ·S⁻¹⟩].
import type { Coefficients } from "../core/coefficients";
import { NlsdpError } from "../core/errors";
import { type ConeShapes, type KernelBlock, newCone } from "./cone";
import type { Kernel, Pointer } from "./kernel";
import { copyInRows, type Rows, renewRows } from "./rows";

const KKT_SOLVERS = ["dense", "sparse", "matrix-variable"] as const;
export type KktSolver = (typeof KKT_SOLVERS)[number];

/** Room for the record `Kkt` of assembly/kkt/solvers.ts, which starts with its solver. */
const RECORD_BYTES = 32;

/** Allocates that record. With no solver named, the analysis takes the cheapest. */
export function newKkt(kernel: Kernel, solver: KktSolver | undefined): Pointer {
  const kkt = kernel.allocate(RECORD_BYTES);
  kernel.i32[kkt / 4] = solver ? KKT_SOLVERS.indexOf(solver) : -1;
  return kkt;
}

export const solverOf = (kernel: Kernel, kkt: Pointer): KktSolver => KKT_SOLVERS[kernel.i32[kkt / 4]];

const count = (size: number): string => size.toLocaleString("en");

export function largeCone({ length, maxOrder }: ConeShapes, n: number): string {
  if (4 * maxOrder ** 2 > Math.max(length, n))
    return `Its matrix inequality of order ${count(maxOrder)} is stored densely.`;
  return `It has ${count(n)} variables, and its constraints have ${count(length)} entries.`;
}

export function largeSystem(solver: KktSolver | undefined, n: number, p: number): string {
  const unknowns = `${count(n)} variables${p > 0 ? ` and ${count(p)} equalities` : ""}`;
  if (solver === "sparse") return `The sparse factor of its Newton system, in ${unknowns}, fills in.`;
  return `Its Newton system, in ${unknowns}, is dense: the constraints or the objective couple nearly all of them.`;
}

/** Adds to a refusal for lack of memory what makes the problem large. */
export function withCause(error: unknown, cause: () => string): unknown {
  if (!(error instanceof NlsdpError && error.code === "too-large")) return error;
  return new NlsdpError("too-large", `${error.message} ${cause()}`);
}

/** Explicit zeros are part of it. H is dense, or a lower triangle; it may be indefinite. */
export interface KktPattern {
  blocks: readonly KernelBlock[];
  coefficients: Coefficients;
  H: Rows;
  A: Rows;
}

/** The systems of one pattern, which is analysed once. It lives until the innermost scope of the kernel ends. */
export class KktSystem {
  readonly solver: KktSolver;
  readonly cone: Pointer;
  readonly map: Pointer;
  readonly kkt: Pointer;
  private readonly H: Pointer;
  private readonly A: Pointer;
  private readonly values: Pointer;
  private readonly entries: number;

  constructor(
    private readonly kernel: Kernel,
    { blocks, coefficients: { starts, positions, values }, H, A }: KktPattern,
    solver?: KktSolver,
  ) {
    const { exports } = kernel;
    const n = starts.length - 1;
    this.entries = starts[n];
    this.values = kernel.copyIn(values, this.entries);
    this.H = copyInRows(kernel, H, n);
    this.A = copyInRows(kernel, A, n);
    this.cone = newCone(kernel, blocks);
    const [startsAt, positionsAt] = [kernel.copyIn(starts), kernel.copyIn(positions, this.entries)];
    this.map = exports.newRenewableMap(this.cone, n, startsAt, positionsAt, this.values) >>> 0;
    this.kkt = newKkt(kernel, solver);
    try {
      exports.analyseKkt(this.kkt, this.map, this.H, this.A, true);
    } catch (error) {
      throw withCause(error, () => largeSystem(solverOf(kernel, this.kkt), n, kernel.i32[this.A / 4]));
    }
    this.solver = solverOf(kernel, this.kkt);
  }

  /** New values on the same patterns. Null keeps the old ones. */
  renew(coefficients: Float64Array | null, H: Float64Array | null, A: Float64Array | null): void {
    const { kernel } = this;
    if (H) renewRows(kernel, this.H, H);
    if (A) renewRows(kernel, this.A, A);
    if (!coefficients) return;
    kernel.f64.set(coefficients.subarray(0, this.entries), this.values / 8);
    kernel.exports.renewLinearMap(this.map, this.values);
  }
}
