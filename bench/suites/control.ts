import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { type ControlResult, staticOutputFeedback } from "nlsdp/control";
import { closedLoop, type FullPlant, randomPlant, verifyHinf } from "../../test/support/control";
import { timeOnce } from "../measure";
import type { Suite, Table } from "../suite";

const TIME_LIMIT = 10;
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
        if (result.K) verifyHinf(closedLoop(plant, result.K), result);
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

export const control: Suite = {
  name: "control",
  description: "controller design, beside HIFOO's norms where they are given",
  folders: { plants: `plants as JSON files, with HIFOO's norms in ${REFERENCES} if there is one` },
  async *run({ plants }) {
    yield await design(plants ? readFolder(plants) : generated());
  },
};
