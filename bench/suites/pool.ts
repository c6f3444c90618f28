import { createPool, type Job, type Pool } from "nlsdp/pool";
import { timeOnce } from "../measure";
import { ringCut, verify } from "../programs/known-answers.mjs";
import type { Suite, Table } from "../suite";

/** Until the workers are warm, their compilers take the second core, which one worker has to spare and two do not. */
const WARM_UP_ROUNDS = 4;
const ROUNDS = 15;
const JOBS_IN_ROUND = 200;
const TARGET = 1.7;

interface Case {
  job: Job;
  optimum: number;
}

const RING_MODEL = `variable x(n)
E = eye(n) - [zeros(n - 1, 1), eye(n - 1); 1, zeros(1, n - 1)]
minimize sum(x)
E'*diag(weights)*E << diag(x)`;

function cases(kind: "sdp" | "model", order: number): Case[] {
  return Array.from({ length: JOBS_IN_ROUND }, (_, seed) => {
    const { sdp, weights, optimum } = ringCut(order, seed);
    return { job: kind === "sdp" ? { sdp } : { model: RING_MODEL, data: { n: order, weights } }, optimum };
  });
}

async function secondsPerJob(pool: Pool, round: Case[]): Promise<number> {
  const { seconds } = await timeOnce(
    () => Promise.all(round.map(({ job }) => pool.run(job))),
    (results) => {
      for (const [k, result] of results.entries()) verify(result, round[k].optimum);
    },
  );
  return seconds / round.length;
}

/** The pools take turns, so that a slow spell of the machine falls on both. */
async function compare(jobs: string, round: Case[], atLeast?: number): Promise<Table["rows"][number]> {
  const pools = [createPool({ workers: 1 }), createPool({ workers: 2 })];
  const times: number[][] = [[], []];
  for (let k = 0; k < WARM_UP_ROUNDS + ROUNDS; k++) {
    for (const [p, pool] of pools.entries()) times[p].push(await secondsPerJob(pool, round));
  }
  await Promise.all(pools.map((pool) => pool.close()));
  const [one, two] = times.map((list) => list.slice(WARM_UP_ROUNDS).sort((a, b) => a - b)[ROUNDS >> 1]);
  return { jobs, "1 worker": { seconds: one }, "2 workers": { seconds: two }, gain: { ratio: one / two, atLeast } };
}

export const pool: Suite = {
  name: "pool",
  description: "the throughput of two workers beside one",
  async *run() {
    const rows = [
      await compare("SDPs of order 60", cases("sdp", 60), TARGET),
      await compare("One model of order 60, with new data", cases("model", 60), TARGET),
      await compare("SDPs of order 4", cases("sdp", 4)),
    ];
    yield { title: "The pool: time per job", rows, notes: ["The target is for jobs of a few milliseconds."] };
  },
};
