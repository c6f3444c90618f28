// The work of `nlsdp control` that runs in a thread.
import { staticOutputFeedback } from "../control";
import type { ControlOptions, ControlProgress, ControlResult, Plant } from "../control/types";
import type { Source } from "./files";
import { inFile, parseObject } from "./json";
import { precise } from "./summary";

/** There are thousands of steps a second, so a line comes with each start, and else only this often. */
const LINE_MILLISECONDS = 500;

const row = (start: unknown, phase: string, iterations: unknown, best: string): string =>
  `${start}`.padStart(5) + phase.padStart(13) + `${iterations}`.padStart(12) + best.padStart(17);

function progressTable(print: (line: string) => void): (progress: ControlProgress) => void {
  let [shownStart, shownAt] = [0, 0];
  return ({ start, phase, iterations, best }) => {
    if (start === shownStart && performance.now() < shownAt + LINE_MILLISECONDS) return;
    if (shownStart === 0) print(row("start", "phase", "iterations", "best so far"));
    [shownStart, shownAt] = [start, performance.now()];
    print(row(start, phase, iterations, best === null ? "-" : precise(best)));
  };
}

export function designForFile(
  source: Source,
  options: ControlOptions,
  goesOn: () => boolean,
  print?: (line: string) => void,
): ControlResult {
  const plant = parseObject(source) as unknown as Plant;
  const show = print && progressTable(print);
  function onProgress(progress: ControlProgress): boolean {
    show?.(progress);
    return goesOn();
  }
  return inFile(source.name, () => staticOutputFeedback(plant, { ...options, onProgress }));
}
