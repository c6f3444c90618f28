import uPlot from "uplot";
import type { Design, Source, Step } from "../types";
import { axis, createPlot, ORANGE } from "../views/plot";
import { Background } from "../worker/background";
import type { Region } from "../worker/region";
import { heading, type Picture } from "./picture";

const painter = new Background();
/** Kept so that the picture stays still when the same model is solved from another start. */
let lastPainted: { key: string; region: Region } | undefined;

const holds = ({ frame }: Region, { x }: Step): boolean => frame.every(([low, high], i) => low < x[i] && x[i] < high);

function drawPath(plot: uPlot, path: Step[]): void {
  const { ctx } = plot;
  const points = path.map(({ x }) => [plot.valToPos(x[0], "x", true), plot.valToPos(x[1], "y", true)]);
  ctx.save();
  ctx.beginPath();
  ctx.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height);
  ctx.clip();
  ctx.strokeStyle = ORANGE;
  ctx.lineWidth = 2 * uPlot.pxRatio;
  ctx.beginPath();
  for (const [left, top] of points) ctx.lineTo(left, top);
  ctx.stroke();
  for (const [k, [left, top]] of points.entries()) {
    ctx.beginPath();
    ctx.arc(left, top, (k === points.length - 1 ? 5.5 : 3) * uPlot.pxRatio, 0, 2 * Math.PI);
    ctx.fillStyle = path[k].isInside ? ORANGE : "#fff";
    ctx.fill();
    ctx.stroke();
  }
  ctx.restore();
}

const axisNames = ({ values }: Design): string[] =>
  Object.entries(values).flatMap(([name, value]) =>
    [value].flat(2).length === 1 ? name : [`${name}(1)`, `${name}(2)`],
  );

/** For two unknowns: where the inequalities hold, and the path of the iterates. */
export function regionPicture(
  parent: HTMLElement,
  source: Source,
  start: Design,
  solveFrom: (start: number[]) => void,
): Picture | undefined {
  if (start.x.length !== 2) return undefined;
  const key = JSON.stringify(source);
  let region = lastPainted?.key === key ? lastPainted.region : undefined;
  let path: Step[] = [];
  const draw = (): void => {
    const { left, top, width, height } = plot.bbox;
    if (!region) return;
    plot.ctx.drawImage(region.image, left, top, width, height);
    drawPath(plot, path);
  };
  const plot: uPlot = createPlot(parent, {
    series: [{}, {}],
    axes: axisNames(start).map((label) => axis({ label, space: 50 })),
    scales: { x: { range: () => region?.frame[0] ?? [0, 1] }, y: { range: () => region?.frame[1] ?? [0, 1] } },
    hooks: { draw: [draw] },
  });
  if (region) plot.setData([region.frame[0], [null, null]]);
  plot.over.style.cursor = "crosshair";
  plot.over.addEventListener("click", ({ offsetX, offsetY }) => {
    if (region) solveFrom([plot.posToVal(offsetX, "x"), plot.posToVal(offsetY, "y")]);
  });
  return {
    heading: heading("The feasible set", "click to start elsewhere"),
    show(steps) {
      path = steps;
      if (region) plot.redraw(false);
    },
    async prepare(steps) {
      if (!region || !holds(region, steps[0]) || !holds(region, steps[steps.length - 1])) {
        region = await painter.run("paintRegion", { source, path: steps.map(({ x }) => x) });
        lastPainted = { key, region };
      }
      plot.setData([region.frame[0], [null, null]]);
      plot.root.role = "img";
      plot.root.ariaLabel = "The feasible set, and the path of the iterates";
    },
    remove() {
      painter.cancel();
      plot.destroy();
    },
  };
}
