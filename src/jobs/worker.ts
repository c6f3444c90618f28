// What a worker of the pool runs, in Node and in a browser.
import workerpool from "workerpool";
import { attempt } from "./outcome";
import { type Packed, pack, unpack } from "./pack";
import { readJob, solveJob } from "./solve-job";

const { worker, workerEmit } = workerpool;

function solve(job: Packed, isWatched: boolean): Packed {
  const watchers = { print: workerEmit, onIteration: isWatched ? workerEmit : undefined };
  return pack(solveJob(readJob(unpack(job)), watchers));
}

worker({ solve: (job: Packed, isWatched: boolean) => attempt(() => solve(job, isWatched)) });
