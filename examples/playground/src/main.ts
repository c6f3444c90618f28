import { byId } from "./dom";
import { Editors } from "./editor/editors";
import { onFiles, readFiles } from "./files";
import { Gallery } from "./gallery";
import { Runner } from "./runner";
import type { Source } from "./types";

const solve = (start?: number[]): void => void runner.solve(editors.source, start);

function open(source: Partial<Source>): void {
  editors.load(source);
  solve();
}

const editors = new Editors();
const runner = new Runner(solve);
const gallery = new Gallery(open);

byId("solve").addEventListener("click", () => solve());
byId("stop").addEventListener("click", () => runner.stop());
byId("time").addEventListener("click", () => runner.time(editors.source));

addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation();
    solve();
  },
  // The editor would insert a line.
  { capture: true },
);

onFiles(async (files) => {
  try {
    // An example's data could clash with the names in a visitor's model.
    open({ ...(gallery.current && { data: "{}\n" }), ...(await readFiles(files)) });
    gallery.mark();
  } catch (error) {
    runner.refuse(error as Error);
  }
});

gallery.chooseByAddress();
