// What the command's threads run. The main thread stays free for Ctrl-C, for the progress bar and for reading ahead.
import workerpool from "workerpool";
import type { ControlOptions } from "../control/types";
import { attempt } from "../jobs/outcome";
import { designForFile } from "./design";
import type { Source } from "./files";
import { type BatchItem, type Settings, solveBatchItem, solveFile } from "./tasks";

const { worker, workerEmit: print } = workerpool;

/** The first entry of `stop` is shared with the main thread, which sets it on Ctrl-C. */
const goesOn = (stop: Int32Array): boolean => Atomics.load(stop, 0) === 0;

worker({
  solve: (stop: Int32Array, source: Source, settings: Settings, wantsSolution: boolean) =>
    attempt(() => solveFile(source, settings, wantsSolution, { print, onIteration: () => goesOn(stop) })),
  control: (stop: Int32Array, source: Source, options: ControlOptions, isVerbose: boolean) =>
    attempt(() => designForFile(source, options, () => goesOn(stop), isVerbose ? print : undefined)),
  batch: (item: BatchItem, settings: Settings) => attempt(() => solveBatchItem(item, settings, { print })),
});
