// The lightest cantilever that carries its load stiffly and does not buckle, drawn as SVG.
// Run it as: node examples/truss.mjs truss.svg
import { readFileSync, writeFileSync } from "node:fs";
import { parseModel, solveModel } from "nlsdp";
import { gridTruss } from "./truss/grid.mjs";
import { trussSvg } from "./truss/svg.mjs";

const truss = gridTruss({ columns: 6, rows: 2 });
const text = readFileSync(new URL("models/truss-buckling.nlsdp", import.meta.url), "utf8");
const { status, objective, values } = solveModel(parseModel(text, truss));

console.log(`status: ${status}`);
console.log(`volume: ${objective.toFixed(5)}`);

const [path] = process.argv.slice(2);
if (path) writeFileSync(path, trussSvg(truss, values.volume));
console.log(path ? `Drawn in ${path}.` : "For a drawing, give the path of an SVG file to write.");
