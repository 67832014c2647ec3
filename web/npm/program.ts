// What each script in the package's bin/ runs.
import fs from "node:fs";
import { fileURLToPath } from "node:url";

import type { Output } from "../core/host";
import { Instance } from "../core/instance";
import { HostedServer, type ServerKind } from "../core/server";
import { compileModule } from "./module";
import { NodeHost } from "./node_host";

const servers = new Map<string, ServerKind>([
  ["asm-lsp", "language_server"],
  ["asm-lsp --stdio", "language_server"],
  ["asm-emu --dap", "debug_adapter"],
]);

/** Puts the protocols' header before each message on standard output. */
class ServerHost extends NodeHost {
  override create(path: string): Output {
    const output = super.create(path);
    if (path !== "-") return output;
    const header = (content: Uint8Array): Buffer => Buffer.from(`Content-Length: ${content.length}\r\n\r\n`);
    return { ...output, write: (content) => output.write(Buffer.concat([header(content), content])) };
  }
}

/** Works between the messages, which Node reads without waiting on every system. */
async function serve(server: HostedServer): Promise<number> {
  let turn: NodeJS.Immediate | undefined;
  const work = (): void => void (turn = server.work() ? setImmediate(work) : undefined);
  for await (const octets of process.stdin as AsyncIterable<Buffer>) {
    server.feed(octets);
    if (server.exitStatus !== undefined) break;
    turn ??= setImmediate(work);
  }
  return server.exitStatus ?? 1;
}

export async function runProgram(name: string): Promise<never> {
  process.on("uncaughtException", (error) => {
    fs.writeSync(2, `${name}: error: the WebAssembly build could not go on: ${String(error)}\n`);
    process.exit(1);
  });
  const [path, commandLine] = [fileURLToPath(new URL(`bin/${name}.js`, import.meta.url)), process.argv.slice(2)];
  const module = await compileModule();
  const kind = servers.get([name, ...commandLine].join(" "));
  if (kind) process.exit(await serve(await HostedServer.start(module, new ServerHost(path), kind)));
  process.exit((await Instance.start(module, new NodeHost(path))).run(name, commandLine));
}
