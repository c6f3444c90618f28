import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { folderWith, startNode } from "../support/command";

test("the browser's pool imports nothing but its own files", async () => {
  const stdin = { contents: 'export { createPool } from "nlsdp/pool";', resolveDir: "." };
  const { metafile } = await build({ stdin, bundle: true, write: false, metafile: true, logLevel: "error" });
  expect(Object.keys(metafile.inputs).filter((path) => !path.startsWith("dist/"))).toEqual(["<stdin>"]);
});

test("without BullMQ, the queue says what to install", async () => {
  const folder = folderWith();
  for (const name of ["dist", "package.json"]) cpSync(name, join(folder, name), { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("node_modules/workerpool"), join(folder, "node_modules/workerpool"), "junction");
  const program = 'require("nlsdp/queue").createQueue({ redis: "redis://redis.invalid" }).catch(console.log)';
  const { stdout } = await startNode(["-e", program], folder).ended;
  expect(stdout).toMatch(/npm install bullmq ioredis.*missing-dependency/s);
});
