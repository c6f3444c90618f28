// The package as users get it, installed outside the checkout. consumer/ is a user's project.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { expectSampleSolved, SAMPLE_MODEL } from "../test/support/jobs";
import { matFile } from "../test/support/mat-file";
import { root } from "../test/support/programs";
import { commitSources, installInto, pack, run, temporaryFolder } from "./support/install";

const folder = temporaryFolder();
const tool = (name) => join(root, "node_modules/.bin", name);
const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

let packed: Awaited<ReturnType<typeof pack>>;
beforeAll(async () => {
  packed = await pack(folder);
});

test("the tarball holds only what users need", () => {
  const built = /^dist\/[\w.-]+\.(js|cjs|d\.ts|d\.cts|wasm)$/;
  expect(packed.files.filter((path) => !built.test(path) && path !== "README.md").sort()).toEqual([
    "LICENSE",
    "package.json",
  ]);
});

test("publint has nothing to say", async () => {
  expect(await run(root, tool("publint"), "run", packed.tarball, "--strict")).toContain("All good");
});

test("the types are right under every way of resolving them", async () => {
  expect(await run(root, tool("attw"), packed.tarball, "--no-definitely-typed")).toContain("No problems found");
});

describe.each([
  ["tarball", async () => packed.tarball],
  ["git", () => commitSources(join(folder, "repository"))],
])("installed from %s", (name, spec) => {
  const project = join(folder, name);
  beforeAll(async () => installInto(project, "consumer", await spec()));

  test.each(["by-import.mjs", "by-require.cjs"])(
    "%s uses every entry, on one kernel and one error class",
    async (file) => {
      const { results, K, shareTheError } = JSON.parse(await run(project, process.execPath, file));
      expect(results.map(({ backend }) => backend)).toEqual(["wasm-simd", "js", "wasm-simd"]);
      for (const result of results) expectSampleSolved(result);
      expect(K[0][0]).toBeCloseTo(-3, 3);
      expect(shareTheError).toEqual([true, true, true, true]);
    },
  );

  test("the types compile, in an ES module and in CommonJS", async () => {
    copyFileSync(join(project, "types.ts"), join(project, "types.cts"));
    const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "--skipDefaultLibCheck"];
    expect(await run(project, tool("tsc"), ...flags, "types.ts", "types.cts")).toBe("");
  });

  test("a model is solved with data from a .mat file, by the command and by a program", async () => {
    writeFileSync(join(project, "data.nlsdp"), SAMPLE_MODEL);
    writeFileSync(join(project, "data.mat"), matFile({ weight: 9, top: [[10], [10]] }));
    writeFileSync(join(project, "top.csv"), "top\n10\n10\n");
    const data = ["--data", "data.mat", "--data", "top=top.csv"];
    const command = join(project, "node_modules/.bin/nlsdp");
    expectSampleSolved(JSON.parse(await run(project, command, "solve", "data.nlsdp", ...data, "--json")), 9);
    expectSampleSolved(JSON.parse(await run(project, process.execPath, "from-files.cjs")), 9);
  });

  test("the command solves, alone and in a batch", async () => {
    const nlsdp = (...args) => run(project, join(project, "node_modules/.bin/nlsdp"), ...args);
    expect((await nlsdp("--version")).trim()).toBe(version);
    expectSampleSolved(JSON.parse(await nlsdp("solve", "sample.nlsdp", "--json")));
    expectSampleSolved(JSON.parse(await nlsdp("batch", "sample.nlsdp")));
  });
});
