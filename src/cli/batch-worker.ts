// What the workers of `nlsdp batch` run. The command stays free for the progress bar and for reading ahead.
import workerpool from "workerpool";
import { followParent } from "../jobs/follow-parent";
import { type BatchItem, batchSolver, type Settings } from "./tasks";

const { worker, workerEmit: tell } = workerpool;
let solve: ReturnType<typeof batchSolver>;

followParent();
worker({
  settings: (settings: Settings) => {
    solve = batchSolver(settings, { tell });
  },
  batch: async (item: BatchItem) => ({ value: await solve(item) }),
});
