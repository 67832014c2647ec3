import fs from "node:fs";
import paths from "node:path";
import { isatty } from "node:tty";

import { FileError, StreamClosed, type FileStatus, type Host, type Input, type Output } from "../core/host";

const [standardInput, standardOutput, standardError] = [0, 1, 2];
const mostLinksFollowed = 40;
const onWindows = process.platform === "win32";

// The C library's words, where Node has others.
const reasons: Readonly<Record<string, string>> = {
  EISDIR: "Is a directory",
  ELOOP: "Too many levels of symbolic links",
  ENAMETOOLONG: "File name too long",
  EPIPE: "Broken pipe",
  EEXIST: "File exists",
};

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function refusal(code: string, message = code): FileError {
  const words = /^\w+: (.)([^,]*)/.exec(message);
  const reason = reasons[code] ?? (words ? `${words[1]?.toUpperCase()}${words[2]}` : message);
  return code === "EPIPE" ? new StreamClosed(reason) : new FileError(reason);
}

/** Turns Node's errors into ours, and waits for as long as a pipe or terminal is not ready. */
function system<Result>(work: () => Result): Result {
  for (;;) {
    try {
      return work();
    } catch (error) {
      const code = codeOf(error);
      if (code === undefined) throw error;
      if (code !== "EAGAIN") throw refusal(code, (error as Error).message);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

function quietly<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function namesADescriptor(path: string): boolean {
  return /^(\/dev\/(stdout$|stderr$|fd\/)|\/proc\/)/.test(path);
}

/** Stops at a link to an open descriptor, whose target is not ours to replace. */
function followLinks(path: string): string {
  for (let hops = 0; hops < mostLinksFollowed && !namesADescriptor(path); ++hops) {
    const target = quietly(() => fs.readlinkSync(path));
    if (target === undefined) break;
    path = paths.isAbsolute(target) ? target : `${paths.dirname(path)}/${target}`;
  }
  return path;
}

function writeAll(descriptor: number, content: Uint8Array): void {
  for (let done = 0; done < content.length;) done += system(() => fs.writeSync(descriptor, content, done));
}

class Reader implements Input {
  readonly size: number;
  readonly isTerminal: boolean;
  /** What was read to find out whether anything waits. Empty at the end of the input. */
  private ahead: Uint8Array | undefined;

  constructor(private readonly descriptor: number) {
    const status = fs.fstatSync(descriptor);
    this.size = status.isFile() ? status.size : 0;
    this.isTerminal = isatty(descriptor);
  }

  read(buffer: Uint8Array): number {
    if (!this.ahead) return system(() => this.readOnce(buffer));
    const part = this.ahead.subarray(0, buffer.length);
    buffer.set(part);
    this.ahead = part.length < this.ahead.length ? this.ahead.subarray(part.length) : undefined;
    return part.length;
  }

  hasWaitingInput(): boolean {
    if (this.ahead) return true;
    if (onWindows) return false; // there, Node cannot look without waiting
    // Node makes standard input non-blocking when it is first mentioned.
    if (this.descriptor === standardInput) void process.stdin;
    const buffer = new Uint8Array(4096);
    try {
      this.ahead = buffer.subarray(0, this.readOnce(buffer));
      return true;
    } catch (error) {
      return codeOf(error) !== "EAGAIN";
    }
  }

  close(): void {
    if (this.descriptor !== standardInput) fs.closeSync(this.descriptor);
  }

  private readOnce(buffer: Uint8Array): number {
    try {
      return fs.readSync(this.descriptor, buffer);
    } catch (error) {
      if (codeOf(error) === "EOF") return 0; // the end of a pipe on Windows
      throw error;
    }
  }
}

function streamWriter(path: string): Output {
  const standard = { "-": standardOutput, "/dev/stdout": standardOutput, "/dev/stderr": standardError }[path];
  const descriptor = standard ?? fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_APPEND);
  return {
    write: (content) => writeAll(descriptor, content),
    commit: () => undefined,
    close: () => (standard === undefined ? fs.closeSync(descriptor) : undefined),
  };
}

/**
 * Writes a temporary file in the destination's folder, and renames it. Ctrl-C would leave that file behind, so it is
 * made only when there is something to write.
 */
class FileWriter implements Output {
  private temporary: { path: string; descriptor: number } | undefined;

  constructor(private readonly destination: string) {
    if (destination === "") throw new FileError("No such file or directory");
    const status = fs.statSync(destination, { throwIfNoEntry: false });
    if (status?.isDirectory()) throw refusal("EISDIR");
    if (status) fs.accessSync(destination, fs.constants.W_OK);
    fs.accessSync(paths.dirname(destination), fs.constants.W_OK);
  }

  write(content: Uint8Array): void {
    writeAll(this.opened().descriptor, content);
  }

  commit(): void {
    const { path, descriptor } = this.opened();
    system(() => fs.renameSync(path, this.destination));
    this.temporary = undefined;
    fs.closeSync(descriptor);
  }

  close(): void {
    if (!this.temporary) return;
    fs.closeSync(this.temporary.descriptor);
    fs.rmSync(this.temporary.path, { force: true });
  }

  private opened(): { path: string; descriptor: number } {
    return (this.temporary ??= system(() => {
      const path = `${paths.dirname(this.destination)}/.asm-${process.pid}-${process.hrtime.bigint()}.tmp`;
      return { path, descriptor: fs.openSync(path, "wx") };
    }));
  }
}

/** The operating system's files, and the process's standard streams. */
export class NodeHost implements Host {
  readonly programPath: string;
  readonly workingFolder = this.withSlashes(process.cwd());
  readonly wantsColour = !("NO_COLOR" in process.env) && process.env.TERM !== "dumb" && isatty(standardError);
  readonly outputIsTerminal = isatty(standardOutput);

  constructor(programPath: string) {
    this.programPath = this.withSlashes(programPath);
  }

  status(path: string): FileStatus {
    const found = quietly(() =>
      path === "-" ? fs.fstatSync(standardInput, { bigint: true }) : fs.statSync(path, { bigint: true }),
    );
    const identity = found?.isFile() ? ([found.dev, found.ino] as const) : undefined;
    if (path === "-" || namesADescriptor(followLinks(path))) return { kind: "stream", identity };
    if (!found) return { kind: "missing" };
    return { kind: found.isDirectory() ? "directory" : identity ? "regular" : "stream", identity };
  }

  open(path: string): Input {
    return system(() => new Reader(path === "-" ? standardInput : fs.openSync(path, "r")));
  }

  create(path: string): Output {
    return system(() => (this.status(path).kind === "stream" ? streamWriter(path) : new FileWriter(followLinks(path))));
  }

  remove(path: string): void {
    quietly(() => {
      fs.accessSync(path, fs.constants.W_OK);
      fs.unlinkSync(followLinks(path));
    });
  }

  list(path: string, which: "folders" | "all"): string[] {
    const entries = quietly(() => fs.readdirSync(path || ".", { withFileTypes: true })) ?? [];
    return entries.filter((entry) => which === "all" || entry.isDirectory()).map((entry) => entry.name);
  }

  canonical(path: string): string {
    const followed = followLinks(path);
    const real = quietly(() => fs.realpathSync.native(followed));
    const folder = paths.dirname(followed);
    if (real !== undefined || folder === followed) return this.withSlashes(real ?? paths.resolve(followed));
    return `${this.canonical(folder)}/${paths.basename(followed)}`;
  }

  withSlashes(path: string): string {
    return onWindows ? path.replaceAll("\\", "/") : path;
  }
}
