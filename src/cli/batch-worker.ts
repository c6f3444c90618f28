// What the threads of `nlsdp batch` run. The main thread stays free for the progress bar and for reading ahead.
import workerpool from "workerpool";
import { type BatchItem, type Settings, solveBatchItem } from "./tasks";

const { worker, workerEmit: tell } = workerpool;

worker({
  batch: async (item: BatchItem, settings: Settings) => ({ value: await solveBatchItem(item, settings, { tell }) }),
});
