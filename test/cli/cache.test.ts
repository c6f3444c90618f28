import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, folderWith, startNode } from "../support/command";
import { expectSampleSolved } from "../support/jobs";
import { SPARSE_SAMPLE } from "../support/sdpa-sample";

/** A folder that is both the working directory and, unless `env` says otherwise, the home of caches. */
function setUp() {
  const home = folderWith({ "a.dat-s": SPARSE_SAMPLE });
  const cache = join(home, "nlsdp");
  async function solve(env = {}) {
    const args = [COMMAND, "solve", "a.dat-s", "--json", "-q"];
    const { stdout, stderr } = await startNode(args, home, { XDG_CACHE_HOME: home, ...env }).ended;
    expect(stderr).toBe("");
    expectSampleSolved(JSON.parse(stdout));
  }
  const bytecode = () =>
    join(
      cache,
      readdirSync(cache).find((name) => name.includes("main")),
    );
  return { home, cache, solve, bytecode };
}

test("the command keeps nothing if it is told not to, if it cannot, or in a relative path", async () => {
  const { home, solve } = setUp();
  await solve({ NODE_DISABLE_COMPILE_CACHE: "1" });
  await solve({ XDG_CACHE_HOME: join(home, "a.dat-s") });
  await solve({ XDG_CACHE_HOME: "relative" });
  expect(readdirSync(home)).toEqual(["a.dat-s"]);
});

test("sound bytecode is kept, and any other is replaced", async () => {
  const { solve, bytecode } = setUp();
  await solve();
  const path = bytecode();
  async function isReplacedAfter(change) {
    change(readFileSync(path));
    const { ino } = statSync(path);
    await solve();
    return statSync(path).ino !== ino;
  }
  expect(await isReplacedAfter(() => {})).toBe(false);
  expect(await isReplacedAfter(() => truncateSync(path, 1000))).toBe(true);
  expect(await isReplacedAfter((bytes) => writeFileSync(path, bytes.fill(0, bytes.length >> 1)))).toBe(true);
  expect(await isReplacedAfter((bytes) => writeFileSync(path, bytes.fill(bytes[9999] ^ 1, 9999, 10_000)))).toBe(true);
  expect(await isReplacedAfter(() => chmodSync(path, 0o660))).toBe(true);
});

test("a folder that others can write is not used", async () => {
  const { cache, solve } = setUp();
  mkdirSync(cache);
  chmodSync(cache, 0o777);
  await solve();
  expect(readdirSync(cache)).toEqual([]);
});

test("only the command's own old files are removed", async () => {
  const { cache, solve } = setUp();
  mkdirSync(cache, { mode: 0o700 });
  const old = Array.from({ length: 20 }, (_, k) => `${`${k}`.padStart(16, "0")}-v20.0.0-x64-main-.datsolve`);
  const others = old.flatMap((name, k) => [`${name}.copy`, `mine-${k}.nlsdp`]);
  for (const name of [...old, ...others]) {
    writeFileSync(join(cache, name), "");
    utimesSync(join(cache, name), 1e9, 1e9);
  }
  await solve();
  expect(readdirSync(cache)).toEqual(expect.arrayContaining(others));
  expect(readdirSync(cache)).toHaveLength(others.length + 16);
});
