import { byId } from "../dom";

const ARROWS: Record<string, number | undefined> = { ArrowLeft: -1, ArrowRight: 1 };

/** A list of tabs, each of which shows the panel that its aria-controls names. The arrow keys move between them. */
export class Tabs {
  private readonly tabs: HTMLElement[];

  constructor(list: HTMLElement) {
    this.tabs = [...list.querySelectorAll("button")];
    for (const tab of this.tabs) {
      tab.addEventListener("click", () => this.select(tab));
      tab.addEventListener("keydown", ({ key }) => this.move(tab, ARROWS[key]));
    }
  }

  select(chosen: HTMLElement): void {
    for (const tab of this.tabs) {
      tab.setAttribute("aria-selected", `${tab === chosen}`);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls") as string).hidden = tab !== chosen;
    }
  }

  private move(from: HTMLElement, by: number | undefined): void {
    if (!by) return;
    const shown = this.tabs.filter(({ hidden }) => !hidden);
    const next = shown[(shown.indexOf(from) + by + shown.length) % shown.length];
    this.select(next);
    next.focus();
  }
}
