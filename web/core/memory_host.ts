import { FileError, type FileStatus, type Host, type Input, type Output } from "./host";

/** Files by name. Text is stored as UTF-8. */
export type Files = Readonly<Record<string, string | Uint8Array>>;

export function toOctets(content: string | Uint8Array): Uint8Array {
  return typeof content === "string" ? new TextEncoder().encode(content) : content;
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

function inputOf(content: Uint8Array): Input {
  let rest = content;
  return {
    read: (buffer) => {
      const part = rest.subarray(0, buffer.length);
      buffer.set(part);
      rest = rest.subarray(part.length);
      return part.length;
    },
    size: content.length,
    isTerminal: false,
    hasWaitingInput: () => true,
    close: () => undefined,
  };
}

/** Files that exist only in memory. A folder exists as soon as a file is in it. */
export class MemoryHost implements Host {
  readonly programPath = "/toolchain/bin/asm";
  readonly workingFolder = "/project";
  readonly wantsColour = false;
  readonly outputIsTerminal = false;

  standardInput: Uint8Array = new Uint8Array();
  onStandardOutput: (content: Uint8Array) => void = () => undefined;
  onStandardError: (content: Uint8Array) => void = () => undefined;
  /** What the programs have written, by absolute path. */
  readonly written = new Map<string, Uint8Array>();

  private readonly files = new Map<string, { content: Uint8Array; index: bigint }>();
  private filesMade = 0n;

  /** `library` has the files of lib/, by their paths within it. */
  constructor(library: Files, files: Files = {}) {
    for (const [name, content] of Object.entries(library)) this.set(`/toolchain/share/asm/${name}`, content);
    for (const [name, content] of Object.entries(files)) this.set(name, content);
  }

  set(path: string, content: string | Uint8Array): void {
    this.files.set(this.canonical(path), { content: toOctets(content), index: ++this.filesMade });
  }

  get(path: string): Uint8Array | undefined {
    return this.files.get(this.canonical(path))?.content;
  }

  status(path: string): FileStatus {
    if (this.streamFor(path)) return { kind: "stream" };
    const file = this.files.get(this.canonical(path));
    if (file) return { kind: "regular", identity: [0n, file.index] };
    const isFolder = this.canonical(path) === this.workingFolder || this.pathsBelow(path).length > 0;
    return { kind: isFolder ? "directory" : "missing" };
  }

  open(path: string): Input {
    const content = path === "-" ? this.standardInput : this.get(path);
    if (content) return inputOf(content);
    throw new FileError(this.status(path).kind === "directory" ? "Is a directory" : "No such file or directory");
  }

  create(path: string): Output {
    const nothing = (): void => undefined;
    const stream = this.streamFor(path);
    if (stream) return { write: (content) => stream(content.slice()), commit: nothing, close: nothing };
    if (this.status(path).kind === "directory") throw new FileError("Is a directory");
    const parts: Uint8Array[] = [];
    return {
      write: (content) => void parts.push(content.slice()),
      commit: () => {
        const content = concatenate(parts);
        this.set(path, content);
        this.written.set(this.canonical(path), content);
      },
      close: nothing,
    };
  }

  remove(path: string): void {
    for (const files of [this.files, this.written]) files.delete(this.canonical(path));
  }

  list(path: string, which: "folders" | "all"): string[] {
    const wanted = this.pathsBelow(path).filter((below) => which === "all" || below.includes("/"));
    return [...new Set(wanted.map((below) => below.replace(/\/.*/s, "")))];
  }

  canonical(path: string): string {
    const parts: string[] = [];
    for (const part of (path.startsWith("/") ? path : `${this.workingFolder}/${path}`).split("/")) {
      if (part === "..") parts.pop();
      else if (part !== "" && part !== ".") parts.push(part);
    }
    return "/" + parts.join("/");
  }

  withSlashes(path: string): string {
    return path;
  }

  private streamFor(path: string): ((content: Uint8Array) => void) | undefined {
    if (path === "-" || path === "/dev/stdout") return this.onStandardOutput;
    if (path === "/dev/stderr") return this.onStandardError;
    return path === "/dev/null" ? () => undefined : undefined;
  }

  /** Relative to the folder. */
  private pathsBelow(folder: string): string[] {
    const start = this.canonical(folder).replace(/\/?$/, "/");
    return [...this.files.keys()].filter((path) => path.startsWith(start)).map((path) => path.slice(start.length));
  }
}
