// The package's API.
import library from "asm:library";

import { Toolchain } from "../core/toolchain";
import { compileModule } from "./module";

export type {
  AssembleOptions,
  Assembled,
  Diagnostic,
  Executed,
  Files,
  Note,
  Position,
  Program,
  ProgramOptions,
  Ran,
  RunOptions,
  Target,
} from "../core/toolchain";

let loading: Promise<Toolchain> | undefined;

function toolchain(): Promise<Toolchain> {
  return (loading ??= compileModule().then((module) => new Toolchain(module, library)));
}

/** Assembles and links, in memory. */
export const assemble: Toolchain["assemble"] = async (options) => (await toolchain()).assemble(options);

/** Runs sources, or an image, in the emulator. */
export const run: Toolchain["run"] = async (options) => (await toolchain()).run(options);

/** Runs any of the programs with a command line, on files in memory. */
export const execute: Toolchain["execute"] = async (...request) => (await toolchain()).execute(...request);
