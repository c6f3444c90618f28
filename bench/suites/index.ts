import type { Suite } from "../suite";
import { linalg } from "./linalg";
import { sdp } from "./sdp";

// biome-ignore format: one suite a line
export const suites: Suite[] = [
  linalg,
  sdp,
];
