import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, folderWith, startNode } from "../support/command";
import { expectSampleSolved } from "../support/jobs";
import { SPARSE_SAMPLE } from "../support/sdpa-sample";

test("the command keeps its bytecode, replaces it if it is cut short, and works where it cannot keep it", async () => {
  const folder = folderWith({ "a.dat-s": SPARSE_SAMPLE });
  async function solve(XDG_CACHE_HOME, more = {}) {
    const env = { XDG_CACHE_HOME, ...more };
    const { stdout, stderr } = await startNode([COMMAND, "solve", "a.dat-s", "--json", "-q"], folder, env).ended;
    expect(stderr).toBe("");
    expectSampleSolved(JSON.parse(stdout));
  }
  await solve(folder, { NODE_DISABLE_COMPILE_CACHE: "1" });
  await solve(join(folder, "a.dat-s"));
  expect(readdirSync(folder)).toEqual(["a.dat-s"]);

  await solve(folder);
  const path = join(
    folder,
    "nlsdp",
    readdirSync(join(folder, "nlsdp")).find((name) => name.includes("main")),
  );
  const kept = readFileSync(path);
  await solve(folder);
  expect(readFileSync(path).equals(kept)).toBe(true);
  truncateSync(path, 1000);
  await solve(folder);
  expect(readFileSync(path).length).toBeGreaterThan(1000);
});
