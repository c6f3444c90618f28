// A transform for the AssemblyScript compiler, which writes the type of the kernel's exports to build/kernel-exports.d.ts.
// The compiler's own option --bindings would also add its allocator to the code.
import { writeFileSync } from "node:fs";
import { buildTSD } from "assemblyscript";
import { Transform } from "assemblyscript/transform";

/** src/kernel/ calls the exports without bindings, so a record or an array is its address, and a boolean returns as a number. */
const unbound = (signature) =>
  signature.replace(/__(Record|Internref)\d+(<\w+>)?( \| null)?/g, "number").replace(/: boolean$/, ": 0 | 1");

export default class DeclareExports extends Transform {
  afterCompile() {
    const functions = [...buildTSD(this.program, false).matchAll(/^ {2}export function (.*);$/gm)];
    if (functions.length === 0) throw new Error("The compiler's declarations have changed their form.");
    const memory = "memory: { buffer: ArrayBuffer; grow(pages: number): number }";
    const members = [memory, ...functions.map(([, signature]) => unbound(signature))].map((each) => `  ${each};\n`);
    writeFileSync("build/kernel-exports.d.ts", `export interface KernelExports {\n${members.join("")}}\n`);
  }
}
