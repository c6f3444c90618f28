// What the workers of `nlsdp batch` run. The command stays free for the progress bar and for reading ahead.
import workerpool from "workerpool";
import { followParent } from "../jobs/follow-parent";
import { type BatchItem, type Context, prepareContext, type Settings, solveBatchItem } from "./tasks";

const { worker, workerEmit: tell } = workerpool;
let settings: Settings;
let context: Context | undefined;

followParent();
worker({
  settings: (given: Settings) => {
    settings = given;
  },
  batch: async (item: BatchItem) => {
    context ??= await prepareContext(settings, { tell });
    return { value: await solveBatchItem(item, settings, context) };
  },
});
