// scripts/playground.ts makes these modules. All is in one script, so that the page also works when opened as a file.

declare module "asm:examples" {
  const examples: readonly import("./project").Example[];
  export default examples;
}

/** The WebAssembly module, compressed with gzip, in base 64. */
declare module "asm:module" {
  const text: string;
  export default text;
}

/** worker.ts, bundled. */
declare module "asm:worker" {
  const script: string;
  export default script;
}
