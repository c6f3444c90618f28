import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseModel, solveModel } from "../src/index";
import { root, runNode } from "./support/programs";

const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith(".md") && existsSync(join(root, page)),
);

function blocksIn(language) {
  const fenced = new RegExp(`^ *\`\`\`${language} *\\n(.*?)^ *\`\`\``, "gms");
  return pages.flatMap((page) => {
    const text = readFileSync(join(root, page), "utf8").replaceAll("\r\n", "\n");
    const lineOf = (offset) => text.slice(0, offset).split("\n").length;
    return [...text.matchAll(fenced)].map((match) => [`${page}:${lineOf(match.index)}`, match[1]]);
  });
}

test("the docs have programs and models", () => {
  expect(blocksIn("js")).not.toHaveLength(0);
  expect(blocksIn("nlsdp")).not.toHaveLength(0);
});

test.each(blocksIn("js"))("the program at %s runs", (_, program) => {
  expect(runNode(["--input-type=module"], program)).not.toMatch(/\bundefined\b|\bNaN\b/);
});

test.each(blocksIn("nlsdp"))("the model at %s is solved", (_, text) => {
  expect(solveModel(parseModel(text))).toMatchObject({ status: "optimal", feasible: true });
});
