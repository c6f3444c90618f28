import { byId, element } from "../dom";
import { formatSeconds } from "../format";
import type { Timing } from "../worker/time";

export function showTimingNote(note = "WebAssembly against pure JS, on the problem in the editor."): void {
  byId("timings").replaceChildren(element("p", note));
}

function row(name: string, { seconds }: Timing, longest: number): HTMLElement[] {
  const bar = element("div");
  bar.className = "length";
  bar.style.width = `${(100 * seconds) / longest}%`;
  return [element("span", name), bar, element("span", formatSeconds(seconds))];
}

export function showTimings({ wasm, js }: { wasm: Timing; js: Timing }): void {
  const longest = Math.max(wasm.seconds, js.seconds);
  const statuses = wasm.status === js.status ? `both ${js.status}` : `${wasm.status} and ${js.status}`;
  const verdict = element("p", `A speed-up of ${(js.seconds / wasm.seconds).toFixed(1)}×; ${statuses}.`);
  byId("timings").replaceChildren(...row("WebAssembly", wasm, longest), ...row("Pure JS", js, longest), verdict);
}
