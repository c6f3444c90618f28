// What a worker of the pool runs, in Node and in a browser.
import workerpool from "workerpool";
import { attempt } from "./outcome";
import { readJob, solveJob } from "./solve-job";

const { worker, workerEmit } = workerpool;

worker({
  solve: (job: unknown, isWatched: boolean) =>
    attempt(() => solveJob(readJob(job), { print: workerEmit, onIteration: isWatched ? workerEmit : undefined })),
});
