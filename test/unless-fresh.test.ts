import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { unlessFresh } from "../scripts/unless-fresh.mjs";
import { folderWith } from "./support/command";
import { root } from "./support/programs";

test("a build is skipped only while its inputs, outputs and settings are unchanged", async () => {
  process.chdir(folderWith());
  onTestFinished(() => process.chdir(root));
  mkdirSync("sources");
  writeFileSync("sources/a", "1");
  const step = { name: "step", inputs: ["sources"], outputs: ["product"], settings: "" };
  async function builds() {
    let hasRun = false;
    await unlessFresh(step, () => {
      hasRun = true;
      writeFileSync("product", "made");
    });
    return hasRun;
  }

  for (const change of [
    () => {},
    () => writeFileSync("sources/a", "2"),
    () => renameSync("sources/a", "sources/b"),
    () => writeFileSync("product", "edited"),
    () => rmSync("product"),
    () => Object.assign(step, { settings: "other" }),
    () => expect(unlessFresh({ ...step, settings: "failing" }, () => Promise.reject("failed"))).rejects.toBe("failed"),
  ]) {
    await change();
    expect([await builds(), await builds()], String(change)).toEqual([true, false]);
  }
});
