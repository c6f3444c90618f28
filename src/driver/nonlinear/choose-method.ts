import { needsPathFollowing, suitsPathFollowing } from "../../methods/barrier/index";
import { ALGORITHM_A } from "./algorithm-a";
import type { Source } from "./local-method";
import { PATH_FOLLOWING } from "./path-following";
import { PEAKS } from "./peaks";

/** By the program's size and structure. */
export const chooseMethod: Source["chooseMethod"] = (kernel, program, start, { asPrinted, restores }) => {
  if (program.norms?.length) return PEAKS;
  if (asPrinted) return ALGORITHM_A;
  const followsPath = restores ? needsPathFollowing(program, start.x) : suitsPathFollowing(kernel, program, start);
  return followsPath ? PATH_FOLLOWING : ALGORITHM_A;
};
