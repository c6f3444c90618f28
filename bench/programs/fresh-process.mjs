// Measurements that need a process of their own. Usage: node --expose-gc fresh-process.mjs NAME ARGUMENT...; prints JSON.

import { manyBlocks, nearestInBall, ringCut, verify } from "./known-answers.mjs";
import { peakBytes } from "./peak-memory.mjs";

const problems = { manyBlocks, nearestInBall, ringCut };
const WARM_UP_SECONDS = 0.5;
const mebibytes = (bytes) => Math.round(bytes / 2 ** 18) / 4;
const secondsSince = (start) => (performance.now() - start) / 1000;

function solveAndVerify({ solve, solveSdp }, { sdp, problem, optimum }) {
  verify(sdp ? solveSdp(sdp) : solve(problem), optimum);
}

const measurements = {
  async firstAnswer(entry, name, size) {
    const problem = problems[name](Number(size));
    const start = performance.now();
    const library = await import(entry);
    const imported = secondsSince(start);
    if (library.createPool) verify(await library.createPool().run({ sdp: problem.sdp }), problem.optimum);
    else solveAndVerify(library, problem);
    return { imported, answered: secondsSince(start) };
  },

  /** The least time of a solve, and the peak memory of the first beyond what the loaded package takes. */
  async growth(name, size) {
    const library = await import("nlsdp");
    solveAndVerify(library, problems[name](4));
    const problem = problems[name](Number(size));
    const before = peakBytes();
    let [seconds, memory] = [Infinity, undefined];
    for (const first = performance.now(); secondsSince(first) < WARM_UP_SECONDS; ) {
      const start = performance.now();
      solveAndVerify(library, problem);
      seconds = Math.min(seconds, secondsSince(start));
      memory ??= mebibytes(peakBytes() - before);
    }
    return { seconds, memory };
  },

  async manySolves(...marks) {
    const library = await import("nlsdp");
    const small = [manyBlocks(2), nearestInBall(2)];
    let count = 0;
    return marks.map((mark) => {
      for (; count < Number(mark); count++) solveAndVerify(library, small[count % 2]);
      globalThis.gc();
      const { rss, heapUsed, external } = process.memoryUsage();
      return { count, resident: mebibytes(rss), heap: mebibytes(heapUsed), external: mebibytes(external) };
    });
  },
};

const [name, ...args] = process.argv.slice(2);
console.log(JSON.stringify(await measurements[name](...args)));
