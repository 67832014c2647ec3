import { FileError, fileKinds, StreamClosed, type Host, type Input, type Output } from "./host";
import { toOctets } from "./memory_host";

// The numbers of platform/web/host.hpp, and WASI's "not implemented".
const failed = -1;
const closed = -2;
const notImplemented = 52;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** One start of the WebAssembly module, with a memory of its own. It is good for one program or one server. */
export class Instance {
  private exports: WebAssembly.Exports = {};
  /** What the module will fetch with `take_text`. */
  private text: Uint8Array = new Uint8Array();
  private commandLine: readonly string[] = [];
  private readonly inputs = new Map<number, Input>();
  private readonly outputs = new Map<number, Output>();
  private lastHandle = 0;

  private constructor(private readonly host: Host) {}

  static async start(module: WebAssembly.Module, host: Host): Promise<Instance> {
    const instance = new Instance(host);
    instance.exports = (await WebAssembly.instantiate(module, instance.imports(module))).exports;
    instance.call("_initialize");
    return instance;
  }

  /** Runs a program such as "asm-emu" to its end, and returns its exit status. */
  run(program: string, commandLine: readonly string[]): number {
    if (commandLine.some((word) => word.includes("\0"))) throw new TypeError("an argument cannot hold a NUL");
    this.commandLine = commandLine;
    try {
      return this.call(program, 0, 0);
    } finally {
      // If the module trapped, its files are still open, and a part of an output would be left behind.
      for (const handle of [...this.inputs.keys(), ...this.outputs.keys()]) this.close(handle);
    }
  }

  /** Calls an export that fetches its argument with `take_text`. */
  callWithText(name: string, text: string | Uint8Array, ...numbers: number[]): number {
    this.give(text);
    return this.call(name, ...numbers);
  }

  call(name: string, ...numbers: number[]): number {
    const exported = this.exports[name];
    if (typeof exported !== "function") throw new TypeError(`there is no program '${name}'`);
    return (exported as (...numbers: number[]) => number)(...numbers);
  }

  private get memory(): ArrayBuffer {
    return (this.exports.memory as WebAssembly.Memory).buffer;
  }

  private octets(address: number, size?: number): Uint8Array {
    return new Uint8Array(this.memory, address, size);
  }

  private path(address: number): string {
    return decoder.decode(this.octets(address, this.octets(address).indexOf(0)));
  }

  private give(text: string | Uint8Array): void {
    this.text = toOctets(text);
  }

  private giveList(parts: readonly string[]): void {
    this.give(parts.map((part) => part + "\0").join(""));
  }

  private attempt(work: () => number | void): number {
    try {
      return work() ?? 0;
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      this.give(error.message);
      return error instanceof StreamClosed ? closed : failed;
    }
  }

  private keep<File>(files: Map<number, File>, file: File): number {
    files.set(++this.lastHandle, file);
    return this.lastHandle;
  }

  private close(handle: number): void {
    for (const files of [this.inputs, this.outputs]) {
      files.get(handle)?.close();
      files.delete(handle);
    }
  }

  private hostImports(): WebAssembly.ModuleImports {
    const { host, inputs, outputs } = this;
    return {
      text_length: () => this.text.length,
      copy_text: (buffer: number) => this.octets(buffer).set(this.text),
      arguments: () => this.giveList(this.commandLine),
      program_path: () => this.give(host.programPath),
      wants_colour: () => host.wantsColour,
      output_is_terminal: () => host.outputIsTerminal,
      status: (path: number) => {
        const { kind, identity } = host.status(this.path(path));
        this.give(identity?.join(" ") ?? "");
        return fileKinds.indexOf(kind);
      },
      remove: (path: number) => host.remove(this.path(path)),
      list: (path: number, onlyFolders: number) =>
        this.giveList(host.list(this.path(path), onlyFolders ? "folders" : "all")),
      working_folder: () => this.give(host.workingFolder),
      canonical: (path: number) => this.give(host.canonical(this.path(path))),
      with_slashes: (path: number) => this.give(host.withSlashes(this.path(path))),
      open: (path: number) => this.attempt(() => this.keep(inputs, host.open(this.path(path)))),
      read: (file: number, buffer: number, size: number) =>
        this.attempt(() => inputs.get(file)?.read(this.octets(buffer, size))),
      size: (file: number) => inputs.get(file)?.size,
      is_terminal: (file: number) => inputs.get(file)?.isTerminal,
      has_waiting_input: (file: number) => inputs.get(file)?.hasWaitingInput(),
      create: (path: number) => this.attempt(() => this.keep(outputs, host.create(this.path(path)))),
      write: (file: number, content: number, size: number) =>
        this.attempt(() => outputs.get(file)?.write(this.octets(content, size))),
      commit: (file: number) => this.attempt(() => outputs.get(file)?.commit()),
      close: (file: number) => this.close(file),
    };
  }

  /** What the C library asks for. It needs only a clock and an empty environment; all else may fail. */
  private systemImports(): WebAssembly.ModuleImports {
    return {
      clock_time_get: (_clock: number, _precision: bigint, result: number) => {
        const nanoseconds = Math.round((performance.timeOrigin + performance.now()) * 1e6);
        new DataView(this.memory).setBigUint64(result, BigInt(nanoseconds), true);
        return 0;
      },
      environ_sizes_get: (count: number, size: number) => {
        for (const result of [count, size]) this.octets(result, 4).fill(0);
        return 0;
      },
      environ_get: () => 0,
      proc_exit: () => {
        throw new Error("the WebAssembly module gave up");
      },
    };
  }

  private imports(module: WebAssembly.Module): WebAssembly.Imports {
    const system = this.systemImports();
    const env: WebAssembly.ModuleImports = { emscripten_notify_memory_growth: () => undefined };
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      if (from === "wasi_snapshot_preview1") system[name] ??= () => notImplemented;
      if (name.startsWith("__syscall_")) env[name] = () => -notImplemented;
    }
    return { host: this.hostImports(), wasi_snapshot_preview1: system, env };
  }
}
