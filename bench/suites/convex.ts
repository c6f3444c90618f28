import { ok } from "node:assert/strict";
import { createRequire } from "node:module";
import { formatSdpa, parseModel, parseSdpa, type Result, solveModel, solveSdp } from "nlsdp";
import { type ConvexModel, chainThroughBalls, denoising, denseCut, trendFilter } from "../convex-models";
import { time } from "../measure";
import { growthRow, solveInNewProcess } from "../new-process";
import type { Suite, Table } from "../suite";

/** SCS is run at each of these tolerances in turn, until its objective and its violation are this accurate. */
const SCS_TOLERANCES = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
const ACCURACY = 1e-6;
const SCS_SECONDS = 30;

const isNear = (value: number, optimum: number): boolean =>
  Math.abs(value - optimum) <= ACCURACY * (1 + Math.abs(optimum));

/** Times a solve, and gives its objective too. */
function timeOptimal(solve: () => Result) {
  let objective = NaN;
  const { seconds } = time(solve, (result) => {
    ok(result.status === "optimal", result.message);
    objective = result.objective ?? NaN;
  });
  return { seconds, objective };
}

function besideFiles(): Table {
  const rows = [100, 200, 500].map((n) => {
    const { text, data, problem } = denseCut(n);
    const file = formatSdpa(problem);
    const ofFile = timeOptimal(() => solveSdp(parseSdpa(file)));
    const ofModel = timeOptimal(() => solveModel(parseModel(text, data)));
    ok(isNear(ofModel.objective, ofFile.objective), "the model and the file disagree");
    return {
      problem: `max-cut, order ${n}`,
      model: { seconds: ofModel.seconds },
      "SDPA file": { seconds: ofFile.seconds },
      "model / file": { ratio: ofModel.seconds / ofFile.seconds, atMost: 1.5 },
    };
  });
  return { title: "A model, beside its SDPA file", rows, notes: ["Each from its text to the answer."] };
}

function growth(): Table {
  const rows = Object.entries({ "chain through balls": chainThroughBalls, "trend filter": trendFilter }).map(
    ([name, make]) => {
      const [small, large] = [make(2000), make(20_000)].map(({ text, data }) =>
        solveInNewProcess(parseModel(text, data)),
      );
      return growthRow(`${name}, 2,000 links`, small, large);
    },
  );
  return {
    title: "A sparse chain, at ten times the size",
    rows,
    notes: ["Each in a new process, with its peak memory."],
  };
}

/** Compressed columns, under the names that SCS gives them. */
function compressed(name: string, entries: ConvexModel["standard"]["A"], columns: number) {
  const sorted = entries.toSorted((a, b) => a[1] - b[1] || a[0] - b[0]);
  const starts = new Array<number>(columns + 1).fill(0);
  for (const [, column] of sorted) starts[column + 1]++;
  for (let j = 0; j < columns; j++) starts[j + 1] += starts[j];
  return { [`${name}_x`]: sorted.map((e) => e[2]), [`${name}_i`]: sorted.map((e) => e[0]), [`${name}_p`]: starts };
}

/** The objective at x, and by how much x leaves the cone. */
function assess({ P, c, offset, A, b, l, q }: ConvexModel["standard"], x: number[]) {
  let objective = c.reduce((sum, entry, i) => sum + entry * x[i], offset);
  for (const [i, j, value] of P) objective += value * x[i] * x[j] * (i === j ? 0.5 : 1);
  const slack = [...b];
  for (const [i, j, value] of A) slack[i] -= value * x[j];
  let violation = slack.slice(0, l).reduce((most, entry) => Math.max(most, -entry), 0);
  for (let k = 0, at = l; k < q.length; at += q[k++]) {
    violation = Math.max(violation, Math.hypot(...slack.slice(at + 1, at + q[k])) - slack[at]);
  }
  return { objective, violation };
}

async function besideScs(): Promise<Table> {
  const scs = await createRequire(import.meta.url)("scs-solver")();
  const cases = {
    "chain through 5,000 balls": chainThroughBalls(5000),
    "denoising, 100×100": denoising(100),
    "trend filter, 2,000 samples": trendFilter(2000),
  };
  const rows = Object.entries(cases).map(([problem, { text, data, standard }]) => {
    const { seconds, objective } = timeOptimal(() => solveModel(parseModel(text, data)));
    const { P, A, b, c, l, q } = standard;
    const given = { m: b.length, n: c.length, b, c, ...compressed("A", A, c.length), ...compressed("P", P, c.length) };
    const row = { problem, nlsdp: { seconds } };
    for (const tolerance of SCS_TOLERANCES) {
      const settings = new scs.ScsSettings();
      scs.setDefaultSettings(settings);
      Object.assign(settings, { epsAbs: tolerance, epsRel: tolerance, verbose: 0, timeLimitSecs: SCS_SECONDS });
      const start = performance.now();
      const found = assess(standard, scs.solve(given, { l, q, qsize: q.length }, settings).x);
      const theirs = (performance.now() - start) / 1000;
      if (isNear(found.objective, objective) && found.violation <= ACCURACY) {
        const ratio = { ratio: seconds / theirs };
        return { ...row, SCS: { seconds: theirs }, "its tolerance": tolerance.toExponential(), "ours / SCS": ratio };
      }
      if (theirs >= SCS_SECONDS) break;
    }
    return { ...row, SCS: "not reached" };
  });
  const notes = [
    `SCS has the loosest tolerance that gives an objective and a violation within ${ACCURACY.toExponential()}, and ${SCS_SECONDS} s.`,
    "Our time includes parsing and compiling the model. SCS is handed its matrices.",
  ];
  return { title: "Quadratic and second-order models, beside scs-solver", rows, notes };
}

export const convex: Suite = {
  name: "convex",
  description: "large convex models, beside their SDPA files and scs-solver, and at ten times the size",
  async *run() {
    yield besideFiles();
    yield growth();
    yield await besideScs();
  },
};
