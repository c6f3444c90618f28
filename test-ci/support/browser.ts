import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium } from "playwright-core";
import { createServer, preview } from "vite";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

/** Only a hang takes this long, however loaded the machine is. */
export const PATIENCE = 240_000;

const OFF_THE_NETWORK = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const LOOPBACK = { host: "127.0.0.1", port: 0 };

function findChromium() {
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)));
  const path = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!path) throw new Error("These tests need Chromium: put it on the PATH, or set CHROMIUM to its path.");
  return path;
}

/**
 * Starts one browser for a file's tests, and returns what opens a page in it. A test fails if its page throws, or asks
 * for anything that its own server does not have.
 */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: OFF_THE_NETWORK, timeout: PATIENCE });
  });
  afterAll(() => browser?.close());

  return async (url: string, options: BrowserContextOptions = {}) => {
    const context = await browser.newContext(options);
    const faults: string[] = [];
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    context.setDefaultTimeout(PATIENCE);
    context.on("weberror", (failure) => faults.push(String(failure.error().stack)));
    context.on("response", (response) => response.status() >= 400 && faults.push(`Not served: ${response.url()}`));
    context.on("request", (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`Not local: ${request.url()}`);
    });
    const page = await context.newPage();
    await page.goto(url);
    return page;
  };
}

/** Serves a folder's files as they are, under the path `base`. */
export async function serveFiles(folder: string, { base = "/", headers = {} } = {}) {
  const settings = { root: folder, base, build: { outDir: "." }, preview: { ...LOOPBACK, headers } };
  const server = await preview({ ...settings, configFile: false, appType: "mpa", logLevel: "error" });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}

/** Vite's dev server, with the folder's own settings if it has any. */
export async function serveByVite(folder: string, cacheDir?: string) {
  const server = await createServer({ root: folder, cacheDir, server: LOOPBACK, logLevel: "warn" });
  await server.listen();
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}
