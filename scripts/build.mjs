// Builds dist/, unless it is up to date. Prints to standard error only, since `npm pack` runs it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, rmSync } from "node:fs";
import { unlessFresh } from "./unless-fresh.mjs";

const SETTINGS = ["asconfig.json", "package.json", "package-lock.json", "tsconfig.json", "tsup.config.ts"];

async function buildKernel() {
  const compiler = spawn(process.execPath, ["scripts/build-kernel.mjs"], { stdio: ["ignore", 2, 2] });
  const [code] = await once(compiler, "exit");
  if (code !== 0) process.exit(1);
}

await unlessFresh(
  { name: "dist", inputs: ["assembly", "src", "scripts", ...SETTINGS], outputs: ["dist"] },
  async () => {
    console.error("Building nlsdp…");
    rmSync("dist", { recursive: true, force: true });
    // The declarations take as long as the kernel and do not need it, so only the JavaScript waits.
    const kernel = buildKernel();
    const { build } = await import("tsup");
    await build({ silent: true, plugins: [{ name: "wait-for-kernel", buildStart: () => kernel }] });
    copyFileSync("build/kernel.wasm", "dist/kernel.wasm");
    copyFileSync("src/kernel/wasm-file.d.cts", "dist/kernel.d.cts");
  },
);
