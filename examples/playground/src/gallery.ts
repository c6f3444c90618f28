import { byId, element } from "./dom";
import { EXAMPLES, type Example } from "./examples";
import { formatData } from "./format";
import type { Source } from "./types";

/** The row of examples. The page's address names the chosen one, so that it can be linked to. */
export class Gallery {
  /** The example that is open, if any. */
  current: Example | undefined;
  private readonly buttons = EXAMPLES.map(({ title }) => element("button", title));

  constructor(private readonly onChoose: (source: Source) => void) {
    for (const [i, button] of this.buttons.entries()) button.addEventListener("click", () => this.choose(EXAMPLES[i]));
    byId("gallery").append(...this.buttons);
    addEventListener("hashchange", () => this.chooseByAddress());
  }

  chooseByAddress(): void {
    this.choose(EXAMPLES.find(({ id }) => location.hash === `#${id}`) ?? EXAMPLES[0]);
  }

  mark(example?: Example): void {
    this.current = example;
    for (const [i, button] of this.buttons.entries()) button.setAttribute("aria-pressed", `${EXAMPLES[i] === example}`);
    history.replaceState(null, "", example ? `#${example.id}` : location.pathname);
  }

  private choose(example: Example): void {
    this.mark(example);
    this.buttons[EXAMPLES.indexOf(example)].scrollIntoView({ block: "nearest", inline: "nearest" });
    this.onChoose({ kind: "model", text: example.text, data: formatData(example.data?.() ?? {}) });
  }
}
