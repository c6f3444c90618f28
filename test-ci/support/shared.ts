import { existsSync } from "node:fs";

/** The reference problems are other people's, so they lie beside the checkout, and a contributor may lack them. */
export const hasShared = existsSync("../shared/data");

if (!hasShared) console.warn("Skipping the tests that need the reference problems in ../shared/data.");
