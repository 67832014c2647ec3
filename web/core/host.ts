/** In the order of FileKind in base/file_system.hpp. */
export const fileKinds = ["missing", "regular", "directory", "stream"] as const;

export interface FileStatus {
  kind: (typeof fileKinds)[number];
  /** Two numbers that are equal for all the paths of one regular file. */
  identity?: readonly [volume: bigint, index: bigint];
}

export interface Input {
  /** Waits for some octets, and returns their count: 0 at the end. */
  read(buffer: Uint8Array): number;
  /** 0 if it is not known beforehand. */
  size: number;
  isTerminal: boolean;
  hasWaitingInput(): boolean;
  close(): void;
}

/** A file that takes its name only at `commit`. */
export interface Output {
  /** `content` is valid only during the call. */
  write(content: Uint8Array): void;
  commit(): void;
  close(): void;
}

/** The system refused a file. The message is the reason alone, such as "Permission denied". */
export class FileError extends Error {}

/** The reader of a pipe has gone. */
export class StreamClosed extends FileError {}

/**
 * The world around the WebAssembly module: a disk under Node, or memory anywhere. The path "-" is standard input
 * or output, and "/dev/stderr" is standard error. The members that open, read or write throw FileError.
 */
export interface Host {
  /** The standard library is in ../share/asm from this file's folder. */
  programPath: string;
  workingFolder: string;
  wantsColour: boolean;
  outputIsTerminal: boolean;
  status(path: string): FileStatus;
  open(path: string): Input;
  create(path: string): Output;
  remove(path: string): void;
  list(path: string, which: "folders" | "all"): string[];
  /** An absolute path with no symbolic links, even if no file is there yet. */
  canonical(path: string): string;
  withSlashes(path: string): string;
}
