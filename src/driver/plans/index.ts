import { needsPathFollowing, suitsPathFollowing } from "../../methods/barrier/index";
import { byPathFollowing } from "./path";
import { byPeaks } from "./peaks";
import type { Plan } from "./plan";
import { byAlgorithmA } from "./ssdp";

/** Chooses by the program's size and structure. */
export const byBestMethod: Plan = (context, program, start, options) => {
  if (program.norms?.length) return byPeaks(context, program, start, options);
  const followsPath =
    !options.asPrinted &&
    (options.restores ? needsPathFollowing(program, start.x) : suitsPathFollowing(context.kernel, program, start));
  return (followsPath ? byPathFollowing : byAlgorithmA)(context, program, start, options);
};
