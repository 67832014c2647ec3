// What each script in the package's bin/ runs.
import fs from "node:fs";
import { fileURLToPath } from "node:url";

import { Instance } from "../core/instance";
import { compileModule } from "./module";
import { NodeHost } from "./node_host";

export async function runProgram(name: string): Promise<never> {
  const host = new NodeHost(fileURLToPath(new URL(`bin/${name}.js`, import.meta.url)));
  const instance = await Instance.start(await compileModule(), host);
  try {
    process.exit(instance.run(name, process.argv.slice(2)));
  } catch (error) {
    fs.writeSync(2, `${name}: error: the WebAssembly build could not go on: ${String(error)}\n`);
    process.exit(1);
  }
}
