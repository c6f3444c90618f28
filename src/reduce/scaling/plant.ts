// Units for the states, inputs, outputs and time in which a plant's entries are near 1. They follow any change of the
// user's units, so the search that works in them does not see such a change.
import type { Dense } from "../../systems/dense";
import type { NormKind } from "../../systems/norms";
import type { Feedback } from "../../systems/plant";
import { MATRICES, type System, throughLoop } from "../../systems/plant";
import type { Reduction } from "../reduction";

/** Each quantity is its unit times its value in the scaled plant. All of w share one unit, and so do all of z. */
interface Units {
  x: Float64Array;
  u: Float64Array;
  y: Float64Array;
  w: number;
  z: number;
  /** The unit of 1/time. It is 1 in discrete time. */
  rate: number;
}

/** Picks one of the many best fits: the scaled plant is the same for all of them. */
const RIDGE = 1e-9;
const SWEEPS = 30;

/** The quantities that the rows and the columns of each matrix stand for. */
const PLACES = { A: "xx", B1: "xw", B: "xu", C1: "zx", C: "yx", D11: "zw", D12: "zu", D21: "yw", D22: "yu" };

/** Visits the nonzero entries, with the numbers of their units: x, u, y, then w and z. */
function forEachEntry(system: System, visit: (to: number, from: number, value: number) => void): void {
  const [n, nu, ny] = [system.A.rows, system.B.columns, system.C.rows];
  const first: Record<string, number> = { x: 0, u: n, y: n + nu, w: n + nu + ny, z: n + nu + ny + 1 };
  for (const name of MATRICES) {
    const { columns, data } = system[name];
    const [to, from] = PLACES[name];
    for (let e = 0; e < data.length; e++) {
      if (data[e] === 0) continue;
      visit(
        first[to] + (to === "z" ? 0 : Math.floor(e / columns)),
        first[from] + (from === "w" ? 0 : e % columns),
        data[e],
      );
    }
  }
}

/** Curtis and Reid's scaling: the logarithms of the units, and last of the rate, that fit those of the entries best. */
function fitLogarithms(system: System, count: number): Float64Array {
  const normal = system.A.identity(count, RIDGE);
  const right = normal.zeros(count, 1);
  forEachEntry(system, (to, from, value) => {
    const places = [from, to, count - 1];
    const signs = [1, -1, to < system.A.rows && system.Ts === 0 ? -1 : 0];
    const logSize = Math.log(Math.abs(value));
    for (let a = 0; a < 3; a++) {
      right.data[places[a]] -= signs[a] * logSize;
      for (let b = 0; b < 3; b++) normal.data[places[a] * count + places[b]] += signs[a] * signs[b];
    }
  });
  return normal.solve(right).data;
}

/**
 * The fit gives a negligible entry as much say as any other, so Osborne's sweeps follow it: they give each state's row
 * and column the same norm, and the columns of the inputs and the rows of the outputs the norm 1.
 */
function equaliseNorms(system: System, t: Float64Array): void {
  const [n, count] = [system.A.rows, t.length - 1];
  const squares = new Float64Array(count * count);
  forEachEntry(system, (to, from, value) => {
    squares[to * count + from] += (value * Math.exp(t[from] - t[to] - (to < n ? t[count] : 0))) ** 2;
  });
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    let dynamics = 0;
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) dynamics += squares[i * count + j] / n;
    if (dynamics > 0 && system.Ts === 0) {
      t[count] += Math.log(dynamics) / 2;
      for (let e = 0; e < n * count; e++) squares[e] /= dynamics;
    }
    for (let i = count - 1; i >= 0; i--) {
      let [row, column] = [0, 0];
      for (let j = 0; j < count; j++) {
        if (j === i) continue;
        row += squares[i * count + j];
        column += squares[j * count + i];
      }
      const factor = row > 0 && column > 0 ? Math.sqrt(row / column) : (row || 1) / (column || 1);
      t[i] += Math.log(factor) / 2;
      for (let j = 0; j < count; j++) {
        squares[i * count + j] /= factor;
        squares[j * count + i] *= factor;
      }
    }
  }
}

function findUnits(system: System): Units {
  const [n, nu, ny] = [system.A.rows, system.B.columns, system.C.rows];
  const t = fitLogarithms(system, n + nu + ny + 3);
  equaliseNorms(system, t);
  const units = t.map(Math.exp);
  const [w, z, rate] = units.slice(-3);
  return { x: units.slice(0, n), u: units.slice(n, n + nu), y: units.slice(n + nu, -3), w, z, rate };
}

function scaleSystem(system: System, units: Units): System {
  const unit = (quantity: string, i: number): number => {
    const found = units[quantity as keyof Units];
    return typeof found === "number" ? found : found[i];
  };
  const scaled = { ...system };
  for (const name of MATRICES) {
    const [to, from] = PLACES[name];
    scaled[name] = system[name].map(
      (value, i, j) => (value * unit(from, j)) / unit(to, i) / (to === "x" ? units.rate : 1),
    );
  }
  return scaled;
}

/** A gain, and perhaps the Lyapunov matrix that proves its cost. */
interface Certified {
  K: Dense;
  P?: Dense;
}

export interface Balancing extends Reduction<Feedback, Dense, Certified> {
  /** A balanced norm or decay rate times this is the given plant's. */
  readonly costUnit: number;
  /** The same for a pole. */
  readonly rate: number;
  /** The balanced gain whose entries are 1 in the given units. */
  readonly unitGain: Dense;
}

/** Without bounds on K, the balanced gain stands for K(I − D22·K)⁻¹, and the balanced plant has no D22. */
export function balance({ system, lower, upper }: Feedback, objective: NormKind | "decay"): Balancing {
  const units = findUnits(system);
  const { x, u, y, w, z, rate } = units;
  const absorbed = system.D22.scaled(Number([lower, upper].every(({ data }) => !data.some(Number.isFinite))));
  const scaled = (K: Dense): Dense => K.map((value, i, j) => (value * y[j]) / u[i]);
  const storage = { hinf: (z * w) / rate, h2: (z * z) / rate, decay: 1 }[objective];
  return {
    name: "balancing",
    program: {
      system: scaleSystem({ ...system, D22: system.D22.plus(absorbed, -1) }, units),
      lower: scaled(lower),
      upper: scaled(upper),
    },
    costUnit: { hinf: z / w, h2: (z / w) * Math.sqrt(rate), decay: rate / (system.Ts || 1) }[objective],
    rate,
    unitGain: scaled(lower.map(() => 1)),
    apply: (K) => scaled(throughLoop(K, absorbed)),
    invert({ K, P }) {
      const unscaled = K.map((value, i, j) => (value * u[i]) / y[j]);
      return {
        K: throughLoop(unscaled, absorbed.scaled(-1)).map(
          (value, i, j) => Math.min(Math.max(value, lower.at(i, j)), upper.at(i, j)) || 0,
        ),
        P: P?.map((value, i, j) => (storage * value) / (x[i] * x[j])),
      };
    },
  };
}
