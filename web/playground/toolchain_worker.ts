import library from "asm:library";
import packedModule from "asm:module";
import workerScript from "asm:worker";

import type { Files } from "../core/memory_host";
import type { ServerKind } from "../core/server";
import { unpack } from "./packing";
import type { Order, Report } from "./worker";

const scriptUrl = URL.createObjectURL(new Blob([workerScript], { type: "text/javascript" }));
const compiled = unpack(packedModule, Infinity).then((octets) => WebAssembly.compile(octets));

/** The page's end of worker.ts. */
export class ToolchainWorker {
  private readonly worker = new Worker(scriptUrl);
  private readonly started: Promise<void>;

  constructor(server: ServerKind | undefined, files: Files, onReport: (report: Report) => void) {
    this.worker.onmessage = ({ data }: MessageEvent<Report>) => onReport(data);
    this.worker.onerror = ({ message }) => onReport({ kind: "failed", why: message });
    this.started = compiled.then(
      (module) => this.worker.postMessage({ kind: "start", module, library, server, files } satisfies Order),
      (error: unknown) => onReport({ kind: "failed", why: `this browser cannot run it (${String(error)})` }),
    );
  }

  post(order: Order): void {
    void this.started.then(() => this.worker.postMessage(order));
  }

  /** Ends it at once, whatever it is doing. */
  close(): void {
    this.worker.onmessage = null;
    this.worker.terminate();
  }
}
