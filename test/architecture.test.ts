// The rules of docs/architecture.md that the source's text can show.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const files = readdirSync("src", { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts") && file.includes("/"));
const textOf = (file) => readFileSync(`src/${file}`, "utf8");
const folderOf = (file) => file.split("/")[0];
const importsOf = (file) =>
  [...textOf(file).matchAll(/(?:from |import\()"(\.[^"]*)"/g)]
    .map(([, path]) => `${posix.join(posix.dirname(file), path)}.ts`)
    .filter((path) => files.includes(path));

/** From the bottom up. */
const LAYERS = [
  "core",
  "kernel",
  "cones",
  "systems",
  "program",
  "reduce",
  "methods",
  "driver",
  "model",
  "solve",
  "control",
  "formats",
  "jobs",
  "cli",
];
/** What a folder does not import, though it lies below. */
const UNKNOWN_TO = { systems: ["cones"], model: ["methods", "driver"], control: ["methods", "driver"] };

test("no import points up", () => {
  const isAllowed = (from, to) => LAYERS.indexOf(to) <= LAYERS.indexOf(from) && !UNKNOWN_TO[from]?.includes(to);
  expect([...new Set(files.map(folderOf))].sort()).toEqual(LAYERS.toSorted());
  const wrong = files.flatMap((file) =>
    importsOf(file).flatMap((target) => (isAllowed(folderOf(file), folderOf(target)) ? [] : [`${file} → ${target}`])),
  );
  expect(wrong).toEqual([]);
});

test("no file compares a cone with another", () => {
  const comparison = /\bcone(\.id)? [!=]==|[!=]== (NONNEGATIVE|SECOND_ORDER|SEMIDEFINITE|KERNEL_CONES)/;
  expect(files.filter((file) => comparison.test(textOf(file)))).toEqual([]);
});
