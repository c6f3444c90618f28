import type uPlot from "uplot";
import { byId } from "../dom";
import type { Step } from "../types";
import { axis, BLUE, createPlot, ORANGE, WHOLE_STEPS } from "./plot";

/** Tints the part of the plot above zero, where a design is infeasible. */
function tintInfeasible(plot: uPlot): void {
  const { left, top, width, height } = plot.bbox;
  plot.ctx.fillStyle = "#ef44441a";
  plot.ctx.fillRect(left, top, width, Math.min(height, plot.valToPos(0, "y", true) - top));
}

function rangeAroundZero(_: uPlot, low: number | null, high: number | null): uPlot.Range.MinMax {
  const [bottom, top] = [Math.min(low ?? 0, 0), Math.max(high ?? 0, 0)];
  const span = top - bottom || 1;
  return [bottom - 0.08 * span, top + 0.15 * span];
}

function byIteration(id: string, colour: string, options: Partial<uPlot.Options> = {}): uPlot {
  return createPlot(byId(id), {
    series: [{}, { stroke: colour, width: 2, points: { size: 5, fill: colour } }],
    axes: [axis({ incrs: WHOLE_STEPS }), axis({ space: 28 })],
    ...options,
  });
}

/** The plots of the objective and of λ₁(G) by iteration. */
export class Convergence {
  private readonly objective = byIteration("objective", BLUE);
  private readonly eigenvalue = byIteration("eigenvalue", ORANGE, {
    scales: { y: { range: rangeAroundZero } },
    hooks: { drawAxes: [tintInfeasible] },
  });

  /** Draws `steps`, on an axis that reaches to the iteration `last`. */
  show(steps: Step[], last: number): void {
    const iterations = steps.map(({ iteration }) => iteration);
    for (const [plot, field] of [
      [this.objective, "objective"],
      [this.eigenvalue, "largestEigenvalue"],
    ] as const) {
      plot.batch(() => {
        plot.setData([iterations, steps.map((step) => step[field])]);
        plot.setScale("x", { min: 0, max: Math.max(1, last) });
      });
    }
  }
}
