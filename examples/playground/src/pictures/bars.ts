import uPlot from "uplot";
import { axis, BLUE, createPlot, WHOLE_STEPS } from "../views/plot";
import { heading, type Picture } from "./picture";

/** For any problem: a bar for each unknown. */
export function barsPicture(parent: HTMLElement): Picture {
  const plot = createPlot(parent, {
    series: [{}, { fill: BLUE, width: 0, paths: uPlot.paths.bars?.({ size: [0.7, 48] }), points: { show: false } }],
    axes: [axis({ incrs: WHOLE_STEPS, grid: { show: false } }), axis()],
    scales: {
      x: { range: ({ data }) => [0.5, data[0].length + 0.5] },
      y: { range: (_, low, high) => uPlot.rangeNum(Math.min(low, 0), Math.max(high, 0), 0.1, true) },
    },
  });
  return {
    heading: heading("The unknowns", "in the order declared"),
    show(steps) {
      const { x } = steps[steps.length - 1];
      plot.setData([x.map((_, i) => i + 1), x]);
    },
    remove: () => plot.destroy(),
  };
}
