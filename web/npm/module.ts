import fs from "node:fs";

/** The module lies beside the bundle that this becomes a part of. */
export function compileModule(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(fs.readFileSync(new URL("asm.wasm", import.meta.url)));
}
