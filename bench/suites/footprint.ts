import { execFileSync } from "node:child_process";
import type { Suite, Table } from "../suite";

const FRESH_STARTS = 7;

function measure(...args: (string | number)[]) {
  const program = ["--expose-gc", "bench/programs/fresh-process.mjs", ...args.map(String)];
  return JSON.parse(execFileSync(process.execPath, program, { encoding: "utf8" }));
}

function firstAnswers(): Table {
  const cases = [
    ["nlsdp", "solveSdp, order 4", "ringCut"],
    ["nlsdp", "solve, 4 variables", "nearestInBall"],
    ["nlsdp/pure-js", "solve, 4 variables", "nearestInBall"],
    ["nlsdp/pool", "an SDP job, order 4", "ringCut"],
  ];
  const rows = cases.map(([entry, problem, name]) => {
    const runs = Array.from({ length: FRESH_STARTS }, () => measure("firstAnswer", entry, name, 4));
    const { imported, answered } = runs.sort((a, b) => a.answered - b.answered)[FRESH_STARTS >> 1];
    return { entry, problem, import: { seconds: imported }, "import and first answer": { seconds: answered } };
  });
  return { title: "From import to a first answer", rows, notes: [`The median of ${FRESH_STARTS} new processes.`] };
}

function growth(): Table {
  const cases: [what: string, name: string, size: number][] = [
    ["SDP: the order of its block, and its variables", "ringCut", 50],
    ["SDP: blocks of order 2", "manyBlocks", 5000],
    ["Callbacks: variables", "nearestInBall", 50],
  ];
  const rows = cases.map(([what, name, size]) => {
    const [small, large] = [size, 10 * size].map((n) => measure("growth", name, n));
    return {
      "what grows": what,
      size,
      time: { seconds: small.seconds },
      "time at 10×": { seconds: large.seconds },
      ratio: { ratio: large.seconds / small.seconds },
      MiB: small.memory.toFixed(1),
      "MiB at 10×": large.memory.toFixed(1),
    };
  });
  return { title: "Ten times the size", rows, notes: ["Memory is what one solve adds to the process's peak."] };
}

function manySolves(): Table {
  const marks: Record<string, number>[] = measure("manySolves", 10_000, 100_000, 500_000, 1_000_000);
  const rows = marks.map(({ count, resident, heap, external }) => ({
    solves: count,
    "resident MiB": resident.toFixed(1),
    "heap MiB": heap.toFixed(1),
    "WebAssembly and buffers MiB": external.toFixed(1),
  }));
  return { title: "Memory over a million small solves", rows, notes: ["solveSdp and solve by turns."] };
}

export const footprint: Suite = {
  name: "footprint",
  description: "time to a first answer, growth with size, and memory over a million solves",
  *run() {
    yield firstAnswers();
    yield growth();
    yield manySolves();
  },
};
