import type { Truss } from "../../../truss/grid.mjs";
import { trussSvg } from "../../../truss/svg.mjs";
import { element } from "../dom";
import type { Design } from "../types";
import { heading, isMatrix, isVector, type Picture } from "./picture";

function isTruss({ nodes, bars, supports, load }: Partial<Truss>): boolean {
  if (!isMatrix(nodes) || !isMatrix(bars) || bars[0].length !== 2 || !isVector(supports)) return false;
  return isVector(load?.force) && [...bars.flat(), ...supports, load.node].every((node) => node in nodes);
}

/** For a variable `volume`, with data like that of `gridTruss`. */
export function trussPicture(parent: HTMLElement, data: object, { values }: Design): Picture | undefined {
  const truss = data as Truss;
  if (!isTruss(truss) || !isVector(values.volume) || values.volume.length !== truss.bars.length) return undefined;
  const image = parent.appendChild(element("img"));
  image.alt = "The truss, each bar as wide as a rod of its volume";
  return {
    heading: heading("The truss", "dotted bars have vanished"),
    show(steps) {
      const svg = trussSvg(truss, steps[steps.length - 1].values.volume as number[]);
      image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    },
    remove: () => image.remove(),
  };
}
