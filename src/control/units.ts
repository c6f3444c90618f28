// Units for the states, inputs, outputs and time in which a plant's entries are near 1. They follow any change of the
// user's units, so the search that works in them does not see such a change.
import type { Kernel } from "../kernel/kernel";
import { solveLinear } from "../kernel/linalg";
import { mapEntries, type Rows } from "./dense";
import type { System } from "./system";

/** Each quantity is its unit times its value in the scaled plant. All of w share one unit, and so do all of z. */
export interface Units {
  x: number[];
  u: number[];
  y: number[];
  w: number;
  z: number;
  /** The unit of 1/time. */
  rate: number;
}

/** Picks one of the many best fits: the scaled plant is the same for all of them. */
const RIDGE = 1e-9;
const SWEEPS = 30;

/** A nonzero entry, which the logarithms t of the units scale by exp(t[from] − t[to] − t[rate] if `isRate`). */
interface Entry {
  to: number;
  from: number;
  isRate: boolean;
  logSize: number;
}

/** Numbers the units: x, u, y, then w, z and the rate. */
function listEntries(system: System): Entry[] {
  const [n, nu, ny] = [system.A.length, system.B[0].length, system.C.length];
  const x = (i: number): number => i;
  const u = (i: number): number => n + i;
  const y = (i: number): number => n + nu + i;
  const w = (): number => n + nu + ny;
  const z = (): number => n + nu + ny + 1;
  const places = { A: [x, x], B1: [x, w], B: [x, u], C1: [z, x], C: [y, x], D11: [z, w], D12: [z, u], D21: [y, w] };
  return Object.entries(places).flatMap(([name, [to, from]]) =>
    system[name as keyof System].flatMap((row, i) =>
      row.flatMap((value, j) =>
        value === 0 ? [] : [{ to: to(i), from: from(j), isRate: to === x, logSize: Math.log(Math.abs(value)) }],
      ),
    ),
  );
}

const scaledLog = ({ to, from, isRate, logSize }: Entry, t: Float64Array): number =>
  logSize + t[from] - t[to] - (isRate ? t[t.length - 1] : 0);

/** Curtis and Reid's scaling: the least squares of the entries' logarithms. */
function fitLogarithms(kernel: Kernel, entries: Entry[], count: number): Float64Array {
  const normal = new Float64Array(count * count);
  const t = new Float64Array(count);
  for (let i = 0; i < count; i++) normal[i * (count + 1)] = RIDGE;
  for (const { to, from, isRate, logSize } of entries) {
    const terms = [
      [from, 1],
      [to, -1],
      [count - 1, isRate ? -1 : 0],
    ];
    for (const [i, sign] of terms) {
      t[i] -= sign * logSize;
      for (const [j, other] of terms) normal[i * count + j] += sign * other;
    }
  }
  solveLinear(kernel, count, normal, t);
  return t;
}

/**
 * The fit gives a negligible entry as much say as any other, so Osborne's sweeps follow it: they give each state's row
 * and column the same norm, and the columns of the inputs and the rows of the outputs the norm 1.
 */
function equaliseNorms(entries: Entry[], n: number, t: Float64Array): void {
  const squares = (list: Entry[]): number => list.reduce((sum, entry) => sum + Math.exp(2 * scaledLog(entry, t)), 0);
  const dynamics = entries.filter(({ to, from }) => to < n && from < n);
  const nodes = Array.from({ length: t.length - 1 }, (_, i) => ({
    row: entries.filter(({ to, from }) => to === i && from !== i),
    column: entries.filter(({ to, from }) => from === i && to !== i),
  }));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    if (dynamics.length > 0) t[t.length - 1] += Math.log(squares(dynamics) / n) / 2;
    for (let i = t.length - 2; i >= 0; i--) {
      const [row, column] = [squares(nodes[i].row), squares(nodes[i].column)];
      if (row > 0 && column > 0) t[i] += Math.log(row / column) / 4;
      else if (row + column > 0) t[i] += Math.log((row || 1) / (column || 1)) / 2;
    }
  }
}

export function findUnits(kernel: Kernel, system: System): Units {
  const [n, nu, ny] = [system.A.length, system.B[0].length, system.C.length];
  const entries = listEntries(system);
  const t = fitLogarithms(kernel, entries, n + nu + ny + 3);
  equaliseNorms(entries, n, t);
  const units = Array.from(t, Math.exp);
  const [w, z, rate] = units.slice(-3);
  return { x: units.slice(0, n), u: units.slice(n, n + nu), y: units.slice(n + nu, -3), w, z, rate };
}

export function scaleSystem({ A, B1, B, C1, C, D11, D12, D21 }: System, { x, u, y, w, z, rate }: Units): System {
  return {
    A: mapEntries(A, (value, i, j) => (value * x[j]) / x[i] / rate),
    B1: mapEntries(B1, (value, i) => (value * w) / x[i] / rate),
    B: mapEntries(B, (value, i, j) => (value * u[j]) / x[i] / rate),
    C1: mapEntries(C1, (value, _, j) => (value * x[j]) / z),
    C: mapEntries(C, (value, i, j) => (value * x[j]) / y[i]),
    D11: mapEntries(D11, (value) => (value * w) / z),
    D12: mapEntries(D12, (value, _, j) => (value * u[j]) / z),
    D21: mapEntries(D21, (value, i) => (value * w) / y[i]),
  };
}

export const scaleGain = (K: Rows, { u, y }: Units): Rows => mapEntries(K, (value, i, j) => (value * y[j]) / u[i]);

export const unscaleGain = (K: Rows, { u, y }: Units): Rows => mapEntries(K, (value, i, j) => (value * u[i]) / y[j]);
