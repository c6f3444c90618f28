// Installs the dependencies of a fresh clone, so that `npm start` and `npm test` each work alone.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

// Under `npm pack --dry-run` or `npm install --global`, the inner npm would inherit those flags.
const INSTALL = "npm ci --include=dev --ignore-scripts --global=false --dry-run=false --json=false";

if (!existsSync("node_modules/assemblyscript")) execSync(INSTALL, { stdio: ["ignore", 2, 2] });
