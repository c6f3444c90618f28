import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { EXAMPLES } from "../examples/playground/src/examples";
import { gridTruss } from "../examples/truss/grid.mjs";
import { expectSampleSolved } from "../test/support/jobs";
import { gaussianSolve } from "../test/support/matrix";
import { root } from "../test/support/programs";
import { SPARSE_SAMPLE } from "../test/support/sdpa-sample";
import { PATIENCE, serveByVite, serveFiles, useBrowser } from "./support/browser";
import { run, temporaryFolder } from "./support/install";

const folder = temporaryFolder();
const openPage = useBrowser();
const eventually = (look) => expect.poll(look, { timeout: PATIENCE });

let url: string;
beforeAll(async () => {
  await run(root, "npm", "run", "playground:build", "--", "--outDir", join(folder, "site"));
  const server = await serveFiles(join(folder, "site"), { base: "/some/folder/" });
  url = server.url;
  return server.close;
});

const ended = (page: Page) => page.locator('#summary[data-status]:not([data-status="solving"])').waitFor();

/** The page, once it has solved its first example. */
async function open(example = "", options = {}) {
  const page = await openPage(`${url}#${example}`, { viewport: { width: 1400, height: 860 }, ...options });
  await ended(page);
  return page;
}

async function savedResult(page: Page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return JSON.parse(readFileSync(await download.path(), "utf8"));
}

async function replaceText(page: Page, editor: string, text: string) {
  await page.click(`#${editor}-tab`);
  await page.locator(`#${editor} .cm-content`).press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

const pick = (page: Page, files: Record<string, string | Buffer>) =>
  page.setInputFiles(
    "#file",
    Object.entries(files).map(([name, content]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) })),
  );

/** How many pixels of a plot are strongly orange, or strongly blue. */
const inkIn = (page: Page, plot: string, colour: "orange" | "blue") =>
  page.locator(`#${plot} canvas`).evaluate(
    (canvas: HTMLCanvasElement, sign) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, k) => k % 4 === 0 && data[k + 3] > 60 && sign * (red - data[k + 2]) > 120).length;
    },
    colour === "orange" ? 1 : -1,
  );

test("the dev server's page solves", async () => {
  const server = await serveByVite(join(root, "examples/playground"), join(folder, "cache"));
  onTestFinished(server.close);
  const page = await openPage(server.url);
  await ended(page);
  expect(await page.innerText("#status")).toBe("optimal");
  await page.locator("#picture [role=img]").waitFor();
});

test("each example of the gallery ends at a feasible optimum", async () => {
  const page = await open();
  for (const { title } of EXAMPLES.filter(({ id }) => id !== "large-truss")) {
    await page.getByRole("button", { name: title, exact: true }).click();
    await ended(page);
    expect(await savedResult(page), title).toMatchObject({ status: expect.stringMatching(/optimal/), feasible: true });
  }
});

test("two variables get the feasible set, the path and both plots, and a click starts elsewhere", async () => {
  const page = await open();
  await eventually(() => inkIn(page, "picture", "blue")).toBeGreaterThan(10_000);
  await eventually(() => inkIn(page, "picture", "orange")).toBeGreaterThan(300);
  await eventually(() => inkIn(page, "objective", "blue")).toBeGreaterThan(100);
  await eventually(() => inkIn(page, "eigenvalue", "orange")).toBeGreaterThan(100);
  const first = await savedResult(page);
  await page.click("#picture .u-over", { position: { x: 300, y: 220 } });
  await ended(page);
  const { x, status } = await savedResult(page);
  expect(status).toBe("optimal");
  expect(x).not.toEqual(first.x);
  expect((1 - 4 * x[0] * x[1]) * (4 - x[0] ** 2 - x[1] ** 2) - x[0] ** 2).toBeGreaterThan(-1e-12);
});

test("the truss thins, and the slider goes back to its start", async () => {
  const page = await open("truss");
  const barsKept = async () => {
    const drawing = decodeURIComponent((await page.getAttribute("#picture img", "src")) ?? "");
    return Number(drawing.match(/keeps (\d+)/)?.[1]);
  };
  const { bars } = gridTruss();
  await eventually(barsKept).toBeLessThan(bars.length);
  await page.press("#step", "Home");
  await eventually(barsKept).toBe(bars.length);
});

test("a controller gets its closed loop's response", async () => {
  const page = await open("controller");
  expect(await page.innerText("#picture-title")).toContain("response");
  await eventually(() => inkIn(page, "picture", "blue")).toBeGreaterThan(500);
});

test("a PID is tuned, with its step response and its gain over frequency", async () => {
  const page = await open("pid");
  expect((await savedResult(page)).objective).toBeCloseTo(0.6728, 4);
  for (const half of [1, 2])
    await eventually(() => inkIn(page, `picture .pair > :nth-child(${half})`, "blue")).toBeGreaterThan(300);
});

test("Stop keeps a design that is feasible, and better than the start", async () => {
  const page = await open();
  // The page presses Stop itself as the third iterate arrives, so the test does not race the solver.
  await page.evaluate(() => {
    const observer = new MutationObserver(() => {
      if (!(Number(document.querySelectorAll("#figures dd")[2].textContent) >= 3)) return;
      observer.disconnect();
      document.getElementById("stop").click();
    });
    observer.observe(document.getElementById("figures"), { childList: true });
  });
  await page.getByRole("button", { name: "Truss", exact: true }).click();
  await ended(page);
  const { values, objective, ...result } = await savedResult(page);
  expect(result).toMatchObject({ status: "stopped", feasible: true });

  const { B, f } = gridTruss();
  const { volume } = values;
  const sum = (terms) => terms.reduce((a, b) => a + b);
  const stiffness = f.map((_, i) => f.map((_, j) => sum(B.map((row, bar) => row[i] * volume[bar] * row[j]))));
  const displacements = gaussianSolve(f.length, stiffness.flat(), f);
  const compliance = sum(f.map((force, i) => force * displacements[i]));
  expect(Math.min(...volume)).toBeGreaterThanOrEqual(0);
  expect(compliance).toBeLessThan(1 + 1e-9);
  expect(objective).toBeCloseTo(sum(volume), 6);
  expect(objective).toBeLessThan(10 * volume.length);
});

test("mistakes are marked where they are, in the model and in its data", async () => {
  const page = await open();
  await replaceText(page, "text", "variable x(2)\nminimize x(1) + weight*x(2)\n[x(1), 1; 1, x(2)] >> 0");
  await eventually(() => page.locator("#text .cm-lintRange-error").allInnerTexts()).toEqual(["weight"]);
  await replaceText(page, "data", '{ "weight": 4,, }');
  await page.locator("#data .cm-lint-marker-error").waitFor();
  await page.click("#solve");
  await eventually(() => page.innerText("#message")).toContain("not JSON");

  await replaceText(page, "data", '{ "weight": 4 }');
  await page.keyboard.press("ControlOrMeta+Enter");
  await ended(page);
  expectSampleSolved(await savedResult(page));
  await page.click("#text-tab");
  await eventually(() => page.locator(".cm-lintRange-error").count()).toBe(0);
});

test("an SDPA file can be dropped or picked, and its mistakes are marked", async () => {
  const page = await open();
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "sample.dat-s"));
    return transfer;
  }, SPARSE_SAMPLE);
  await page.dispatchEvent("#text .cm-content", "drop", { dataTransfer });
  await page.getByRole("tab", { name: "SDPA file" }).waitFor();
  await ended(page);
  expectSampleSolved(await savedResult(page));

  await pick(page, { "faulty.dat-s": Buffer.from(`\ufeff${SPARSE_SAMPLE}1 7 1 1 1\n`, "utf16le") });
  await eventually(() => page.innerText("#message")).toContain("line 12");
  await eventually(() => page.locator(".cm-line:has(.cm-lintRange-error)").allInnerTexts()).toEqual(["1 7 1 1 1"]);
});

test("markup in a model or a file's name stays text", async () => {
  const page = await open();
  const markup = "<b id=injected>";
  for (const files of [{ "model.nlsdp": `variable x\nx >= ${markup}` }, { [markup]: "\0" }]) {
    await page.click("#gallery button");
    await pick(page, files);
    await eventually(() => page.innerText("#message")).toContain(markup);
    expect(await page.locator("#injected").count()).toBe(0);
  }
});

test("both builds are timed", async () => {
  const page = await open();
  await page.click("#time");
  await eventually(() => page.innerText("#timings")).toMatch(
    /WebAssembly\s+[\d.]+ m?s\s+Pure JS\s+[\d.]+ m?s.*both optimal/s,
  );
});

test("the keyboard reaches every control, and is not trapped in the editor", async () => {
  const page = await open();
  const focused = () => page.evaluate(() => document.activeElement.closest("[id]")?.id);
  const reached = new Set();
  for (let presses = 0; presses < 30; presses++) {
    await page.keyboard.press("Tab");
    reached.add(await focused());
  }
  expect([...reached]).toEqual(
    expect.arrayContaining(["gallery", "text-tab", "open", "solve", "text", "step", "save", "time"]),
  );
  await page.press("#text-tab", "ArrowRight");
  expect([await focused(), await page.isVisible("#data"), await page.isVisible("#text")]).toEqual([
    "data-tab",
    true,
    false,
  ]);
});

test("nothing sticks out of a narrow screen", async () => {
  const page = await open("controller", { viewport: { width: 340, height: 700 } });
  const rightEdges = await page.$$eval("html, .card, .bar button, canvas", (all) =>
    all.map((one) => one.getBoundingClientRect().right),
  );
  expect(Math.max(...rightEdges, await page.evaluate(() => document.documentElement.scrollWidth))).toBeLessThanOrEqual(
    340,
  );
});
