// The tutorial shows what its files hold, and what its commands and programs print.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { nlsdp } from "./support/command";
import { runNode } from "./support/programs";

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");
const page = read("docs/tutorial.md");
const matches = (pattern) => [...page.matchAll(pattern)].map((match) => match.slice(1));

test.each(["pendulum", "gain"])("it lists %s.nlsdp", (name) => {
  expect(page).toContain(read(`examples/tutorial/${name}.nlsdp`));
});

test.each(matches(/```sh\nnpx nlsdp (.*?)\n.*?```text\n(.*?)\n```/gs))("nlsdp %s", async (args, shown) => {
  const { stdout } = await nlsdp(args);
  for (const line of shown.split("\n")) expect(stdout).toContain(line.replace("…", ""));
});

test.each(matches(/```js\n(.*?)```/gs))("program %# prints what its comments say", (program) => {
  expect(runNode(["--input-type=module"], program).trim().split("\n")).toEqual(program.match(/(?<=\/\/ ).*/g));
});
