// Draws a truss of grid.mjs. It runs in a browser too.

const PIXELS_PER_UNIT = 90;
const MARGIN = 80;
const WIDEST_BAR = 14;
const ARROW_LENGTH = 56;
/** A bar below this share of the largest cross-section has vanished, and is drawn as a faint line. */
const VANISHED = 1e-4;

/** An SVG element. Attributes are numbers or this file's own words, so nothing needs escaping. */
function element(name, attributes, children = []) {
  const written = Object.entries(attributes).map(([key, value]) => {
    return `${key}="${typeof value === "number" ? Number(value.toFixed(2)) : value}"`;
  });
  return `<${name} ${written.join(" ")}>${children.join("\n")}</${name}>`;
}

/**
 * The truss as SVG text, each bar as wide as a round rod of its volume.
 * @param {import("./grid.mjs").Truss} truss
 * @param {ArrayLike<number>} volumes One for each bar.
 * @returns {string}
 */
export function trussSvg({ nodes, bars, supports, load }, volumes) {
  const [right, top] = [0, 1].map((axis) => Math.max(...nodes.map((node) => node[axis])));
  const points = nodes.map(([x, y]) => [MARGIN + x * PIXELS_PER_UNIT, MARGIN + (top - y) * PIXELS_PER_UNIT]);
  const [width, height] = [right, top].map((extent) => extent * PIXELS_PER_UNIT + 2 * MARGIN);

  const ends = bars.map(([from, to]) => [...points[from], ...points[to]]);
  const areas = ends.map(([x1, y1, x2, y2], i) => volumes[i] / Math.hypot(x2 - x1, y2 - y1));
  const largest = Math.max(...areas);
  const shares = areas.map((area) => (area > VANISHED * largest ? area / largest : 0));
  const lines = (isShown, style) =>
    ends.flatMap(([x1, y1, x2, y2], i) => (isShown(shares[i]) ? element("line", { x1, y1, x2, y2, ...style(i) }) : []));
  const vanished = lines(
    (share) => share === 0,
    () => ({ stroke: "#94a3b8", "stroke-opacity": 0.35, "stroke-dasharray": "2 5" }),
  );
  const kept = lines(
    (share) => share > 0,
    (i) => ({ stroke: "#2563eb", "stroke-width": WIDEST_BAR * Math.sqrt(shares[i]), "stroke-linecap": "round" }),
  );

  const pins = supports.map((k) => element("path", { d: `M${points[k]} l-20,-12 v24 z`, fill: "#64748b" }));
  const label = `A truss that keeps ${kept.length} of its ${bars.length} bars`;
  const frame = { xmlns: "http://www.w3.org/2000/svg", viewBox: `0 0 ${width} ${height}`, width, height };
  const parts = [...vanished, ...kept, ...pins, arrow(points[load.node], load.force)];
  return element("svg", { ...frame, role: "img", "aria-label": label }, parts);
}

/** An arrow along the force, on the side of its node that is clear of the truss. */
function arrow([x, y], [fx, fy]) {
  const degrees = (Math.atan2(-fy, fx) * 180) / Math.PI;
  const tip = fx < 0 ? -WIDEST_BAR / 2 : ARROW_LENGTH + WIDEST_BAR / 2;
  const d = `M${tip},0 l-16,-8 v6 h${16 - ARROW_LENGTH} v4 h${ARROW_LENGTH - 16} v6 z`;
  return element("path", { d, transform: `translate(${x} ${y}) rotate(${degrees.toFixed(1)})`, fill: "#dc2626" });
}
