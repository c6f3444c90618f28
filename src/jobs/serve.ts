import workerpool from "workerpool";
import type { Kernel } from "../kernel/kernel";
import { attempt } from "./outcome";
import { type Packed, pack, unpack } from "./pack";
import { readJob, solveJob } from "./solve-job";

const { worker, workerEmit } = workerpool;

/** Makes this thread a worker of the pool. */
export function serve(kernel: Kernel): void {
  function solve(job: Packed, isWatched: boolean): Packed {
    const watchers = { print: workerEmit, onIteration: isWatched ? workerEmit : undefined };
    return pack(solveJob(kernel, readJob(unpack(job)), watchers));
  }
  worker({ solve: (job: Packed, isWatched: boolean) => attempt(() => solve(job, isWatched)) });
}
