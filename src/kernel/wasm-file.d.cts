/** On a host that compiles imported .wasm files: the `WebAssembly.Module` to give to `init`. */
declare const kernel: object;
export = kernel;
