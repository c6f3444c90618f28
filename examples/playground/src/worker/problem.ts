import type * as Nlsdp from "nlsdp";
import { parseData } from "../data";
import type { Answer, Source, Values } from "../types";

/** `nlsdp` or `nlsdp/pure-js`. */
type Build = Pick<typeof Nlsdp, "parseModel" | "parseSdpa" | "solveModel" | "solveSdp">;

/** A model or an SDPA file, parsed. */
export interface Problem {
  solve(options?: Nlsdp.SdpOptions): Answer;
  values(point: { x: number[] }): Values;
}

export function readProblem(build: Build, { kind, text, data }: Source): Problem {
  if (kind === "model") {
    const model = build.parseModel(text, parseData(data));
    return { solve: (options) => build.solveModel(model, options), values: (point) => model.values(point) };
  }
  const sdp = build.parseSdpa(text);
  return {
    solve(options) {
      const result = build.solveSdp(sdp, options);
      return { ...result, values: { x: result.x } };
    },
    values: ({ x }) => ({ x }),
  };
}
