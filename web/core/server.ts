import { Instance } from "./instance";
import type { MemoryHost } from "./memory_host";

export type ServerKind = "language_server" | "debug_adapter";

/** The language server or the debug adapter, given its messages one by one. web/wasm/servers.cpp is the other side. */
export class HostedServer {
  private constructor(
    private readonly instance: Instance,
    private readonly handle: number,
  ) {}

  static async start(
    module: WebAssembly.Module,
    host: MemoryHost,
    kind: ServerKind,
    onMessage: (message: unknown) => void,
  ): Promise<HostedServer> {
    const decoder = new TextDecoder();
    host.onStandardOutput = (json) => onMessage(JSON.parse(decoder.decode(json)));
    const instance = await Instance.start(module, host);
    return new HostedServer(instance, instance.call(`start_${kind}`));
  }

  receive(message: unknown): void {
    this.instance.callWithText("receive_message", JSON.stringify(message), this.handle);
  }

  /** Does a short slice of what is left to do. True if there is more. */
  work(): boolean {
    return this.instance.call("work", this.handle) !== 0;
  }
}
