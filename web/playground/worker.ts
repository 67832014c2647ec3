// Runs the toolchain away from the page, so that nothing it does can freeze the page.
import { MemoryHost, type Files } from "../core/memory_host";
import { HostedServer, type ServerKind } from "../core/server";
import { Toolchain, type Executed } from "../core/toolchain";

/** What the page sends. A worker is given one server, or else command lines for `asm`. */
export type Order =
  | { kind: "start"; module: WebAssembly.Module; library: Files; server?: ServerKind; files: Files }
  | { kind: "message"; message: unknown }
  | { kind: "asm"; commandLine: readonly string[]; files: Files };

export type Report =
  { kind: "messages"; messages: unknown[] } | { kind: "executed"; result: Executed } | { kind: "failed"; why: string };

const millisecondsPerTurn = 15;

/** Holds a run back to the speed of its board's clock, so that a blinking LED can be seen. */
class Pacer {
  private simulated: number | undefined;
  private due = 0;

  /** Takes the seconds that have passed on the board. */
  note(seconds: number): void {
    const passed = Math.max(0, seconds - (this.simulated ?? seconds));
    // Time that was lost to a pause, or to a slow computer, is not made up for.
    this.due = Math.max(this.due, performance.now() - millisecondsPerTurn) + 1000 * passed;
    this.simulated = seconds;
  }

  get millisecondsAhead(): number {
    return this.due - performance.now();
  }

  /** After a stop the board's time may be any other. */
  reset(): void {
    [this.simulated, this.due] = [undefined, 0];
  }
}

class Job {
  private readonly pacer = new Pacer();
  private server: HostedServer | undefined;
  private unsent: unknown[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;

  private constructor(private readonly toolchain: Toolchain) {}

  static async start({ module, library, files, server }: Extract<Order, { kind: "start" }>): Promise<Job> {
    const job = new Job(new Toolchain(module, library));
    const host = new MemoryHost(library, files);
    host.onStandardOutput = (json) => job.keep(JSON.parse(new TextDecoder().decode(json)));
    if (server) job.server = await HostedServer.start(module, host, server);
    return job;
  }

  async obey(order: Order): Promise<void> {
    if (order.kind === "asm") {
      report({ kind: "executed", result: await this.toolchain.execute("asm", order.commandLine, order.files) });
    } else if (order.kind === "message") {
      this.server?.receive(order.message);
      this.sendAndWorkAfter(0);
    }
  }

  private keep(message: unknown): void {
    const { event, body } = message as { event?: string; body: { seconds: number } };
    if (event === "clock") return this.pacer.note(body.seconds);
    if (event === "stopped") this.pacer.reset();
    this.unsent.push(message);
  }

  private sendAndWorkAfter(milliseconds: number | undefined): void {
    if (this.unsent.length > 0) report({ kind: "messages", messages: this.unsent });
    this.unsent = [];
    clearTimeout(this.timer);
    if (milliseconds !== undefined) this.timer = setTimeout(() => this.work(), milliseconds);
  }

  private work(): void {
    const end = performance.now() + millisecondsPerTurn;
    let more = true;
    while (more && performance.now() < end && this.pacer.millisecondsAhead <= 0) more = this.server?.work() ?? false;
    this.sendAndWorkAfter(more ? Math.max(0, this.pacer.millisecondsAhead) : undefined);
  }
}

function report(what: Report): void {
  postMessage(what);
}

let job: Job | undefined;
// Starting takes a while, so each order waits for the one before it.
let turn = Promise.resolve();
addEventListener("message", ({ data: order }: MessageEvent<Order>) => {
  turn = turn
    .then(async () => (order.kind === "start" ? void (job = await Job.start(order)) : job?.obey(order)))
    .catch((error: unknown) => report({ kind: "failed", why: String(error) }));
});
