import { mirrorPositions } from "../../cones/grid";
import { addCombination } from "../../core/coefficients";
import type { Result } from "../../core/types";
import { readSdpProblem } from "../../program/sdp/read-problem";
import type { SdpProblem } from "../../program/sdp/types";
import { EntryWriter } from "./format";

/**
 * A result in CSDP's solution format: x on the first line, then the slack Z = Σ xᵢFᵢ − F₀ as matrix 1 and the multiplier
 * as matrix 2. For an unbounded problem the first line is the ray, and Z is Σ rayᵢFᵢ, as CSDP has it.
 */
export function formatSolution(problem: SdpProblem, { x, ray, multipliers }: Result): string {
  const { blocks, constant, coefficients } = readSdpProblem(problem);
  const point = Float64Array.from(ray ?? x);
  const G = ray ? new Float64Array(constant.length) : constant.slice();
  addCombination(G, coefficients, mirrorPositions(blocks), point);
  const Z = G.map((entry) => -entry);
  const writer = new EntryWriter(blocks);
  writer.addMatrix(1, Z);
  writer.addMatrix(2, Float64Array.from(multipliers.flat(2)));
  return `${[point.join(" "), ...writer.lines].join("\n")}\n`;
}
