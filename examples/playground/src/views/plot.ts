import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { formatNumber } from "../format";

/** Colours that read on a light and on a dark page. */
export const BLUE = "#3b82f6";
export const ORANGE = "#ea6a12";
export const GREY = "#74839a";

const GRID = { stroke: `${GREY}26`, width: 1 };
const FONT = "11px system-ui, sans-serif";
const CHARACTER_WIDTH = 6.6;

export const axis = (settings: uPlot.Axis = {}): uPlot.Axis => ({
  stroke: GREY,
  font: FONT,
  labelFont: "italic 13px system-ui, sans-serif",
  labelSize: 16,
  grid: GRID,
  ticks: { show: false },
  gap: 6,
  values: (_, ticks) => ticks.map((tick) => formatNumber(tick, 10)),
  size: (plot, labels, index) =>
    plot.axes[index].side === 2
      ? 22
      : 12 + CHARACTER_WIDTH * Math.max(3, ...(labels ?? []).map(({ length }) => length)),
  ...settings,
});

/** Ticks for a count. */
export const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);

/** A plot that fills `parent` as it changes its size. */
export function createPlot(parent: HTMLElement, options: Omit<uPlot.Options, "width" | "height">): uPlot {
  const size = (): { width: number; height: number } => ({ width: parent.clientWidth, height: parent.clientHeight });
  const resizing = new ResizeObserver(() => plot.setSize(size()));
  const defaults: Partial<uPlot.Options> = {
    legend: { show: false },
    cursor: { show: false },
    pxAlign: false,
    padding: [8, 12, 0, 0],
    axes: [axis(), axis()],
    plugins: [{ hooks: { destroy: () => resizing.disconnect() } }],
  };
  const scales = { ...options.scales, x: { time: false, ...options.scales?.x } };
  const plot = new uPlot({ ...defaults, ...options, scales, ...size() }, [[], []], parent);
  resizing.observe(parent);
  return plot;
}
