import { Instance } from "./instance";
import { concatenate, MemoryHost, toOctets, type Files } from "./memory_host";

export type { Files };
export type Target = "core0" | "core0-64" | "core0-draft" | "chip32" | "tml" | "vertex";
export type Program = "asm" | "asm-link" | "asm-dis" | "asm-emu" | "asm-test" | "uasm" | "bass";

/** Lines and columns count from 1, and a column is a code point. */
export interface Position {
  line: number;
  column: number;
}

export interface Note {
  message: string;
  file: string | null;
  range: { start: Position; end: Position } | null;
}

/** An error or a warning, as `--diagnostics-format=json` gives it. */
export interface Diagnostic extends Note {
  severity: "error" | "warning" | "note";
  code: string;
  hint: string | null;
  notes: Note[];
  /** Where a run stops badly: the state of the machine, as text. */
  details?: string;
}

export interface ProgramOptions {
  /** Every file that may be read, but for the standard library. A lone text is a source by itself. */
  files: Files | string;
  /** The files for the command line, in order; by default the first of `files`. The others can be included. */
  sources?: readonly string[];
  target?: Target;
  /** More flags for the command line, such as "-Wall". */
  flags?: readonly string[];
}

export interface AssembleOptions extends ProgramOptions {
  /** As for `-f`; by default the target's own. */
  format?: string;
}

export interface Assembled {
  ok: boolean;
  diagnostics: Diagnostic[];
  /** The program image; empty after an error. */
  program: Uint8Array;
  /** The data image; empty if there is none. */
  data: Uint8Array;
  /** Every file that was written, such as a map that a flag asked for. */
  files: Record<string, Uint8Array>;
}

export interface RunOptions extends ProgramOptions {
  /** What the console receives. */
  input?: string | Uint8Array;
  /** 100,000,000 by default, since a run holds up its caller. */
  maxSteps?: number | bigint;
}

export interface Ran {
  /** The exit status of `asm-emu`. */
  status: number;
  diagnostics: Diagnostic[];
  /** What the console was sent, and the same read as UTF-8. */
  output: Uint8Array;
  text: string;
  /** What `--state` writes, with a bigint for each integer too large for a number. Null if nothing ran. */
  state: Record<string, unknown> | null;
  files: Record<string, Uint8Array>;
}

export interface Executed {
  status: number;
  stdout: Uint8Array;
  stderr: string;
  /** Every file that was written. */
  files: Record<string, Uint8Array>;
}

const decoder = new TextDecoder();
const usualStepLimit = 100_000_000;
// Outputs that the caller does not name go into a folder of their own, away from the caller's files.
const [programPath, dataPath, statePath] = ["/out/program", "/out/program.data", "/out/state"];

/** JSON.parse would round a 64-bit word, so long integers pass through it as marked objects. */
function parseExactly(json: string): Record<string, unknown> {
  const marked = json.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `{"$integer":"${token}"}` : token,
  );
  return JSON.parse(marked, (_key, value: { $integer?: string } | null) =>
    typeof value?.$integer === "string" ? BigInt(value.$integer) : value,
  ) as Record<string, unknown>;
}

/** The array is the last thing on standard error. A trace or a machine's own messages may come before it. */
function diagnosticsIn(stderr: string): Diagnostic[] {
  const start = stderr.lastIndexOf('[{"severity":');
  return start < 0 ? [] : (JSON.parse(stderr.slice(start)) as Diagnostic[]);
}

function takeFile(files: Record<string, Uint8Array>, path: string): Uint8Array | undefined {
  const content = files[path];
  delete files[path];
  return content;
}

/** The programs, working on files in memory. They touch no disk, and each call starts afresh. */
export class Toolchain {
  constructor(
    private readonly module: WebAssembly.Module,
    private readonly library: Files,
  ) {}

  /** Assembles and links. */
  async assemble(options: AssembleOptions): Promise<Assembled> {
    const format = options.format === undefined ? [] : ["-f", options.format];
    const { status, stderr, files } = await this.executeOn("asm", options, [...format, "-o", programPath]);
    const [program, data] = [takeFile(files, programPath), takeFile(files, dataPath)];
    const none = new Uint8Array();
    return {
      ok: status === 0,
      diagnostics: diagnosticsIn(stderr),
      program: program ?? none,
      data: data ?? none,
      files,
    };
  }

  /** Runs sources, or an image, in the emulator. */
  async run(options: RunOptions): Promise<Ran> {
    const flags = [`--max-steps=${options.maxSteps ?? usualStepLimit}`, "--state", statePath];
    const { status, stdout, stderr, files } = await this.executeOn("asm-emu", options, flags, options.input);
    const state = takeFile(files, statePath);
    return {
      status,
      diagnostics: diagnosticsIn(stderr),
      output: stdout,
      text: decoder.decode(stdout),
      state: state ? parseExactly(decoder.decode(state)) : null,
      files,
    };
  }

  /** Runs any of the programs with a command line. */
  async execute(
    program: Program,
    commandLine: readonly string[],
    files: Files = {},
    input: string | Uint8Array = "",
  ): Promise<Executed> {
    const host = new MemoryHost(this.library, files);
    const [stdout, stderr]: [Uint8Array[], Uint8Array[]] = [[], []];
    host.standardInput = toOctets(input);
    host.onStandardOutput = (part) => stdout.push(part);
    host.onStandardError = (part) => stderr.push(part);
    const status = (await Instance.start(this.module, host)).run(program, commandLine);
    const folder = host.workingFolder + "/";
    const written = [...host.written].map(
      ([path, content]) => [path.startsWith(folder) ? path.slice(folder.length) : path, content] as const,
    );
    return {
      status,
      stdout: concatenate(stdout),
      stderr: decoder.decode(concatenate(stderr)),
      files: Object.fromEntries(written),
    };
  }

  private executeOn(
    program: Program,
    options: ProgramOptions,
    ownFlags: readonly string[],
    input?: string | Uint8Array,
  ): Promise<Executed> {
    const files = typeof options.files === "string" ? { "main.s": options.files } : options.files;
    const sources = options.sources ?? Object.keys(files).slice(0, 1);
    const target = options.target === undefined ? [] : ["--target", options.target];
    const flags = [...target, ...ownFlags, ...(options.flags ?? []), "--diagnostics-format=json"];
    return this.execute(program, [...flags, "--", ...sources], files, input);
  }
}
