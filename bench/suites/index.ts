import type { Suite } from "../suite";
import { linalg } from "./linalg";

// biome-ignore format: one suite a line
export const suites: Suite[] = [
  linalg,
];
