import type { DebugProtocol as dap } from "@vscode/debugprotocol";

import { ConsoleView } from "./console_view";
import { DebugClient, type Movement, type RunState } from "./debug_client";
import { byId, tell } from "./dom";
import type { Editor } from "./editor";
import type { MachineView } from "./machine_view";
import { projectFolder, type Project } from "./project";

const millisecondsBetweenRefreshes = 80;

/** The buttons and keys that run and step the program, and the run that they act on. */
export class RunControls {
  private readonly console = new ConsoleView((text) => this.inTurn(() => this.type(text)));
  private run: DebugClient | undefined;
  private turn = Promise.resolve();
  private onHalt: (() => void) | undefined;

  constructor(
    private readonly project: () => Project,
    private readonly editor: Editor,
    private readonly machine: MachineView,
  ) {
    const actions: [id: string, key: string, action: () => void][] = [
      ["run", "Control+Enter", () => this.runOrPause()],
      ["stop", "Control+.", () => this.stop()],
      ["step", "F7", () => this.step("stepIn")],
      ["next", "F10", () => this.step("next")],
      ["back", "Shift+F7", () => this.step("stepBack")],
      ["rewind", "Control+F7", () => this.step("reverseContinue")],
    ];
    for (const [id, key, action] of actions) {
      const control = byId(id);
      control.addEventListener("click", action);
      control.setAttribute("aria-keyshortcuts", key);
      control.title += ` (${key.replace("Control", "Ctrl")})`;
    }
    addEventListener("keydown", (event) => {
      const pressed = (event.ctrlKey || event.metaKey ? "Control+" : "") + (event.shiftKey ? "Shift+" : "") + event.key;
      const action = actions.find(([, key]) => key === pressed)?.[2];
      if (action) event.preventDefault();
      action?.();
    });
    setInterval(() => this.run?.state === "running" && void machine.refresh(), millisecondsBetweenRefreshes);
  }

  stop(): void {
    this.run?.close();
    [this.run, this.turn] = [undefined, Promise.resolve()];
    this.editor.markNext(undefined);
    this.machine.follow(undefined, this.project().target);
    this.showState(undefined, "Ready");
  }

  /** For another project. */
  reset(): void {
    this.stop();
    this.console.clear();
  }

  setBreakpoints(name: string, lines: readonly number[]): void {
    this.run?.setBreakpoints(name, lines);
  }

  /** Quick presses are carried out one after another. */
  private inTurn(action: () => Promise<void>): void {
    this.turn = this.turn.then(action).catch((error: Error) => tell(error.message));
  }

  private get isUnderWay(): boolean {
    return this.run?.state === "running" || this.run?.state === "waiting";
  }

  private runOrPause(): void {
    this.inTurn(async () => {
      if (this.isUnderWay) return this.pause();
      return this.run?.state === "paused" ? this.run.move("continue") : this.launch(false);
    });
  }

  private async pause(): Promise<void> {
    await this.run?.ask("pause", { threadId: this.run.thread });
  }

  private step(movement: Movement): void {
    this.inTurn(async () => {
      const forwards = movement === "stepIn" || movement === "next";
      if (!this.run || (forwards && this.run.state === "ended")) return forwards ? this.launch(true) : undefined;
      const { run } = this;
      if (this.isUnderWay) await this.pause();
      // A step over a call may never end, so the next press waits for it only briefly.
      const halted = new Promise<void>((resolve) => setTimeout((this.onHalt = resolve), 500));
      await run.move(movement);
      await halted;
    });
  }

  private async type(text: string): Promise<void> {
    if (!this.run || this.run.state === "ended") return this.launch(false, text);
    this.console.print(text, "typed");
    await this.run.type(text);
  }

  private async launch(stopOnEntry: boolean, input = ""): Promise<void> {
    this.run?.close();
    this.console.clear();
    this.console.print(input, "typed");
    let explained = false;
    const run = new DebugClient(this.project(), {
      onState: (state, why) => this.noteState(run, state, why),
      onOutput: (text, kind) => {
        explained = true;
        this.console.print(kind === "problem" ? text.replaceAll(projectFolder, "") : text, kind);
      },
    });
    this.run = run;
    this.showState("running", "Building");
    try {
      await run.launch(this.editor.breakpoints(), stopOnEntry, input);
      this.machine.follow(run, this.project().target);
    } catch (error) {
      if (!explained) this.console.print(`${(error as Error).message}\n`, "problem");
      this.stop();
      this.showState(undefined, "Could not start");
    }
  }

  private noteState(run: DebugClient, state: RunState, why: string): void {
    this.showState(state, why);
    if (state === "running") return;
    this.onHalt?.();
    void this.machine.refresh();
    if (state === "paused") void this.markNext(run);
    else this.editor.markNext(undefined);
  }

  private async markNext(run: DebugClient): Promise<void> {
    const { stackFrames } = await run.ask<dap.StackTraceResponse>("stackTrace", { threadId: run.thread, levels: 1 });
    const [frame] = stackFrames;
    const path = frame?.source?.path;
    if (!frame || path === undefined) return this.editor.markNext(undefined);
    const name = path.startsWith(projectFolder) ? path.slice(projectFolder.length) : path;
    this.editor.markNext({ name, position: { line: frame.line - 1, character: frame.column - 1 } });
  }

  private showState(state: RunState | undefined, why: string): void {
    document.body.dataset.state = state ?? "ready";
    byId("status").textContent = why;
    byId("run-text").textContent = { running: "Pause", waiting: "Pause", paused: "Continue", ended: "Run" }[
      state ?? "ended"
    ];
    // Not `disabled`, as that would take the focus away from someone who uses the keyboard.
    for (const id of ["stop", "back", "rewind"]) byId(id).setAttribute("aria-disabled", String(!state));
  }
}
