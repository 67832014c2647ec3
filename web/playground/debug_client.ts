import type { DebugProtocol as dap } from "@vscode/debugprotocol";

import { boardFile, emulatorFlagsOf, filesOf, projectFile, projectFolder, type Project } from "./project";
import { ToolchainWorker } from "./toolchain_worker";

export type RunState = "running" | "waiting" | "paused" | "ended";
export type Movement = "continue" | "stepIn" | "next" | "stepBack" | "reverseContinue";

export interface DebugListener {
  /** `why` is a few words for the user. */
  onState(state: RunState, why: string): void;
  onOutput(text: string, kind: "output" | "problem"): void;
}

/** One run of a project, in a debug adapter of its own. */
export class DebugClient {
  state: RunState = "running";
  /** The core that is shown and stepped. */
  thread = 1;

  private readonly worker: ToolchainWorker;
  private readonly waiting = new Map<number, (response: dap.Response) => void>();
  private lastSeq = 0;

  constructor(
    private readonly project: Project,
    private readonly listener: DebugListener,
  ) {
    this.worker = new ToolchainWorker("debug_adapter", filesOf(project), (report) => {
      if (report.kind === "messages") report.messages.forEach((message) => this.take(message as dap.ProtocolMessage));
      if (report.kind !== "failed") return;
      listener.onOutput(`The emulator could not go on: ${report.why}\n`, "problem");
      this.enter("ended", "Failed");
    });
  }

  /** Builds the program, and starts it with `input` waiting for it. Rejects if it has errors. */
  async launch(
    breakpoints: ReadonlyMap<string, readonly number[]>,
    stopOnEntry: boolean,
    input: string,
  ): Promise<void> {
    void this.ask("initialize", { adapterID: "asm" });
    await this.ask("launch", {
      program: projectFile,
      args: emulatorFlagsOf(this.project),
      stopOnEntry,
      reportTime: this.project.files.has(boardFile),
    });
    for (const [name, lines] of breakpoints) this.setBreakpoints(name, lines);
    if (input !== "") await this.type(input);
    this.enter("running", "Running");
    await this.ask("configurationDone", {});
  }

  setBreakpoints(name: string, lines: readonly number[]): void {
    const source = { path: name.startsWith("/") ? name : projectFolder + name };
    void this.ask("setBreakpoints", { source, breakpoints: lines.map((line) => ({ line })) });
  }

  async move(movement: Movement): Promise<void> {
    const granularity = movement === "next" ? "line" : "instruction";
    await this.ask(movement, { threadId: this.thread, granularity }, () => this.enter("running", "Running"));
  }

  async type(text: string): Promise<void> {
    await this.ask("input", { text }, () => this.noteWoken());
  }

  /** Sends the core a word from a port. */
  async setPort(variablesReference: number, name: string, word: number): Promise<void> {
    await this.ask("setVariable", { variablesReference, name, value: String(word) }, () => this.noteWoken());
  }

  /** Rejects with the adapter's message. `onSuccess` is called before any event that follows the response. */
  ask<Response extends dap.Response>(command: string, args: object, onSuccess?: () => void): Promise<Response["body"]> {
    this.worker.post({ kind: "message", message: { seq: ++this.lastSeq, type: "request", command, arguments: args } });
    return new Promise((resolve, reject) => {
      this.waiting.set(this.lastSeq, (response) => {
        if (!response.success) return reject(new Error(response.message));
        onSuccess?.();
        resolve(response.body as Response["body"]);
      });
    });
  }

  close(): void {
    this.worker.close();
  }

  private noteWoken(): void {
    if (this.state === "waiting") this.enter("running", "Running");
  }

  private enter(state: RunState, why: string): void {
    this.state = state;
    this.listener.onState(state, why);
  }

  private take(message: dap.ProtocolMessage): void {
    if (message.type === "event") return this.takeEvent(message as dap.Event);
    const response = message as dap.Response;
    this.waiting.get(response.request_seq)?.(response);
    this.waiting.delete(response.request_seq);
  }

  private takeEvent(event: dap.Event): void {
    if (event.event === "output") {
      const { category, output } = (event as dap.OutputEvent).body;
      if (category !== "console") this.listener.onOutput(output, category === "stdout" ? "output" : "problem");
    } else if (event.event === "stopped") {
      const { reason, threadId } = (event as dap.StoppedEvent).body;
      this.thread = threadId ?? 1;
      const words: Record<string, string> = {
        entry: "At the start",
        breakpoint: "At a breakpoint",
        exception: "Stopped by a fault",
      };
      this.enter("paused", words[reason] ?? "Paused");
    } else if (event.event === "awaitingInput") {
      this.enter("waiting", "Waiting for input");
    } else if (event.event === "exited") {
      const { exitCode } = (event as dap.ExitedEvent).body;
      this.enter("ended", exitCode === 0 ? "Finished" : `Ended with status ${exitCode}`);
    }
  }
}
