// The package, installed from its tarball, in Chromium. app/ is a user's project.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { expectSampleSolved } from "../test/support/jobs";
import { serveByVite, serveFiles, useBrowser } from "./support/browser";
import { installInto, pack, temporaryFolder } from "./support/install";

const folder = temporaryFolder();
const app = join(folder, "app");
const plain = join(folder, "plain");
const open = useBrowser();

beforeAll(async () => {
  await installInto(app, "app", (await pack(folder)).tarball);
  // Without a bundler, a page imports the files by their paths.
  cpSync(app, plain, { recursive: true });
  const trials = readFileSync(join(app, "trials.js"), "utf8");
  const byPath = (_, entry = "/index") => `from "./node_modules/nlsdp/dist${entry}.js"`;
  writeFileSync(join(plain, "trials.js"), trials.replace(/from "nlsdp(\/[\w-]+)?"/g, byPath));
});

/** The size of what a page loads for these exports. */
async function gzippedKiB(contents) {
  const settings = { bundle: true, minify: true, write: false, format: "esm", metafile: true };
  const { outputFiles, metafile } = await esbuild.build({ ...settings, stdin: { contents, resolveDir: app } });
  const size = gzipSync(outputFiles[0].contents, { level: 9 }).length / 1024;
  return { size, inputs: Object.keys(metafile.inputs).join() };
}

test("a bundle of solve is under 128 KiB gzipped", async () => {
  expect((await gzippedKiB('export { solve } from "nlsdp";')).size).toBeLessThan(128);
});

test("a bundle of all of nlsdp holds no reader of data files", async () => {
  expect((await gzippedKiB('export * from "nlsdp";')).inputs).not.toMatch(/pako|papaparse/);
});

test("a bundle of the readers needs nothing from Node, and holds no solver", async () => {
  expect((await gzippedKiB('export { readMat, readTable } from "nlsdp/formats";')).size).toBeLessThan(40);
});

async function outcomeOf(url, trial, place = "page") {
  const page = await open(`${url}?trial=${trial}&in=${place}`);
  return JSON.parse(await page.locator("output").innerText());
}

function expectAllSolved(results, backend) {
  expect(results).toMatchObject([{ backend }, { backend }, { backend }]);
  for (const result of results) expectSampleSolved(result);
}

function expectPoolWorked(outcome) {
  expect(outcome).toMatchObject({ cancelled: "enough", refusal: true });
  expectSampleSolved(outcome.watched);
  expectSampleSolved(outcome.next);
  expect(outcome.steps).toEqual(Array.from({ length: outcome.watched.iterations }, (_, k) => k + 1));
}

async function builtByVite() {
  const warnings = [];
  const customLogger = { ...vite.createLogger("error"), warn: (text) => warnings.push(text) };
  await vite.build({ root: app, customLogger, logLevel: "warn" });
  // A page that uses every entry at once is large.
  expect(warnings.filter((text) => !text.includes("chunks are larger"))).toEqual([]);
  return serveFiles(join(app, "dist"));
}

async function builtByEsbuild() {
  const outdir = join(folder, "esbuild");
  const entryPoints = ["page.js", "worker.js"];
  const { warnings } = await esbuild.build({ absWorkingDir: app, entryPoints, outdir, bundle: true, format: "esm" });
  expect(warnings).toEqual([]);
  cpSync(join(app, "index.html"), join(outdir, "index.html"));
  return serveFiles(outdir);
}

describe.each([
  ["Vite's dev server", () => serveByVite(app)],
  ["Vite's build", builtByVite],
  ["esbuild", builtByEsbuild],
  ["a plain module script", () => serveFiles(plain)],
])("through %s", (_, serve) => {
  let url: string;
  beforeAll(async () => {
    const server = await serve();
    url = server.url;
    return server.close;
  });

  test.each(["page", "worker"])("a %s solves with no set-up call", async (place) => {
    expectAllSolved(await outcomeOf(url, "solve", place), "wasm-simd");
  });

  test("the pool solves, reports each step and cancels", async () => {
    expectPoolWorked(await outcomeOf(url, "pool"));
  });

  test("the pure-JS build solves", async () => {
    expectAllSolved(await outcomeOf(url, "pure-js"), "js");
  });

  test("a controller is designed", async () => {
    expect(await outcomeOf(url, "control")).toMatchObject({ feasible: true, K: [[expect.closeTo(-3, 3)]] });
  });
});

describe("under a content security policy", () => {
  const STRICT = "default-src 'none'; img-src data:; script-src 'self'";

  async function serveWith(policy) {
    const server = await serveFiles(plain, { headers: { "Content-Security-Policy": policy } });
    onTestFinished(server.close);
    return server.url;
  }

  test.each(["page", "worker"])("a strict one lets a %s use the pure-JS build, and is told to", async (place) => {
    const url = await serveWith(STRICT);
    expectAllSolved(await outcomeOf(url, "pure-js", place), "js");
    const advice = { name: "NlsdpError", code: "no-webassembly", message: expect.stringContaining("nlsdp/pure-js") };
    expect(await outcomeOf(url, "solve", place)).toEqual(advice);
    expect(await outcomeOf(url, "init", place)).toEqual(advice);
  });

  test("'wasm-unsafe-eval' is enough for the WebAssembly", async () => {
    expectAllSolved(await outcomeOf(await serveWith(`${STRICT} 'wasm-unsafe-eval'`), "init"), "wasm-simd");
  });

  test("the pool needs blob: workers besides, and says so", async () => {
    const policy = `${STRICT} 'wasm-unsafe-eval'`;
    expectPoolWorked(await outcomeOf(await serveWith(`${policy}; worker-src blob:`), "pool"));
    expect(await outcomeOf(await serveWith(policy), "pool")).toMatchObject({
      code: "worker-failed",
      message: expect.stringContaining("worker-src blob:"),
    });
  });

  test("init takes a precompiled module where nothing else may be compiled", async () => {
    const url = await serveWith(`${STRICT} 'wasm-unsafe-eval'; connect-src 'self'`);
    expectAllSolved(await outcomeOf(url, "precompiled"), "wasm-simd");
  });
});
