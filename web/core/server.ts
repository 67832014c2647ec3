import type { Host } from "./host";
import { Instance } from "./instance";

export type ServerKind = "language_server" | "debug_adapter";

/** The language server or the debug adapter. web/wasm/servers.cpp is the other side. */
export class HostedServer {
  private constructor(
    private readonly instance: Instance,
    private readonly handle: number,
  ) {}

  /** Each of its messages is one write to the host's standard output, with no header. */
  static async start(module: WebAssembly.Module, host: Host, kind: ServerKind): Promise<HostedServer> {
    const instance = await Instance.start(module, host);
    return new HostedServer(instance, instance.call(`start_${kind}`));
  }

  receive(message: unknown): void {
    this.instance.callWithText("receive_message", JSON.stringify(message), this.handle);
  }

  /** Takes a part of a stream of messages, with their headers. */
  feed(octets: Uint8Array): void {
    this.instance.callWithText("receive_octets", octets, this.handle);
  }

  /** Set once the client has asked it to end. */
  get exitStatus(): number | undefined {
    const status = this.instance.call("exit_status", this.handle);
    return status < 0 ? undefined : status;
  }

  /** Does a short slice of what is left to do. True if there is more. */
  work(): boolean {
    return this.instance.call("work", this.handle) !== 0;
  }
}
