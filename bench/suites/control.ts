import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseModel, solveModel } from "nlsdp";
import { type ControlResult, staticOutputFeedback } from "nlsdp/control";
import { abscissa, closedLoop, type FullPlant, randomPlant, verifyHinf } from "../../test/support/control";
import { timeOnce } from "../measure";
import type { Suite, Table } from "../suite";

const TIME_LIMIT = 10;
/** What the manual promises of P where the claim rests on the Hamiltonian test. */
const STATED_SLACK = 2e-5;
/** A file of this name beside the plants holds HIFOO's norm for each. */
const REFERENCES = "hifoo.json";
/** Norms that differ by less than this share, plus the second figure, are equal. */
const [SAME_SHARE, SAME_AMOUNT] = [0.01, 1e-4];

interface Case {
  name: string;
  plant: FullPlant;
  reference?: number;
}

const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

function readFolder(folder: string): Case[] {
  const references = existsSync(join(folder, REFERENCES)) ? readJson(join(folder, REFERENCES)) : {};
  return readdirSync(folder)
    .filter((file) => file.endsWith(".json") && file !== REFERENCES)
    .map((file) => basename(file, ".json"))
    .map((name) => ({
      name,
      plant: readJson(join(folder, `${name}.json`)),
      reference: references[name]?.norm ?? undefined,
    }));
}

const generated = (): Case[] =>
  [4, 8, 12, 16].map((states) => ({ name: `random-${states}`, plant: randomPlant(1, states, 2, 3, 0.8) }));

async function design(cases: Case[]): Promise<Table> {
  const rows: Table["rows"] = [];
  const seconds: number[] = [];
  const tally = { compared: 0, held: 0, better: 0 };
  for (const { name, plant, reference } of cases) {
    let answer!: ControlResult;
    const time = await timeOnce(
      () => staticOutputFeedback(plant, { timeLimit: TIME_LIMIT }),
      (result) => {
        const slack = result.message.startsWith("P proves") ? undefined : STATED_SLACK;
        if (result.K && result.P) verifyHinf(closedLoop(plant, result.K), result, slack);
        answer = result;
      },
    );
    const { status, starts, iterations, norm } = answer;
    const [ours, HIFOO] = [norm, reference].map((value) => value?.toPrecision(6));
    rows.push({ plant: name, states: plant.A.length, status, "H∞ norm": ours, HIFOO, starts, iterations, time });
    seconds.push(time.seconds);
    if (reference === undefined) continue;
    tally.compared++;
    if (norm !== null && norm <= (1 + SAME_SHARE) * reference + SAME_AMOUNT) tally.held++;
    if (norm !== null && norm < (1 - SAME_SHARE) * reference - SAME_AMOUNT) tally.better++;
  }
  rows.push({ plant: "median", time: { seconds: seconds.sort((a, b) => a - b)[seconds.length >> 1] } });
  const { compared, held, better } = tally;
  const notes =
    compared > 0
      ? [`${held} of ${compared} are within 1% of HIFOO or below it; ${better} are more than 1% below.`]
      : [];
  return { title: "H∞ design by static output feedback", rows, notes };
}

/** Masses on springs, lightly damped. The first is pushed and measured, and the last is shaken. */
function springs(states: number): FullPlant {
  const n = states / 2;
  const table = (rows: number, columns: number, entry: (i: number, j: number) => number): number[][] =>
    Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
  const spring = (i: number, j: number): number => (i === j ? -2 : Number(Math.abs(i - j) === 1));
  const force = (i: number, j: number): number => (j < n ? spring(i, j) : 0.02 * spring(i, j - n));
  return {
    A: table(states, states, (i, j) => (i < n ? Number(j === i + n) : force(i - n, j))),
    B1: table(states, 1, (i) => Number(i === states - 1)),
    B: table(states, 1, (i) => Number(i === n)),
    C1: table(2, states, (i, j) => Number(i === 0 && j === n - 1)),
    C: table(2, states, (i, j) => Number(j === i * n)),
    D11: [[0], [0]],
    D12: [[0], [1]],
    D21: [[0], [0]],
  };
}

const FEEDBACK = "variable K(1, 2)\nminimize hinfnorm(A + B*K*C, B1, C1 + D12*K*C, 0)";

/** The mean of a run's first steps, with their line searches and their Hamiltonian tests. */
async function oneStep(): Promise<Table> {
  const rows: Table["rows"] = [];
  for (const states of [30, 60, 120, 200, 300]) {
    const plant = springs(states);
    const model = parseModel(FEEDBACK, plant);
    let steps = 0;
    const { seconds } = await timeOnce(
      () => solveModel(model, { maxIterations: 12 }),
      ({ iterations, values }) => {
        steps = iterations;
        if (!(abscissa(closedLoop(plant, [[values.K].flat(3) as number[]]).A) < 0))
          throw new Error("The loop is unstable.");
      },
    );
    const step = seconds / steps;
    rows.push({
      states,
      steps,
      "one step": { seconds: step },
      "ns / states³": ((1e9 * step) / states ** 3).toFixed(1),
    });
  }
  return { title: "One step of H∞ design as a model, as the states grow", rows };
}

export const control: Suite = {
  name: "control",
  description: "controller design, beside HIFOO's norms where they are given",
  folders: { plants: `plants as JSON files, with HIFOO's norms in ${REFERENCES} if there is one` },
  async *run({ plants }) {
    yield await oneStep();
    yield await design(plants ? readFolder(plants) : generated());
  },
};
