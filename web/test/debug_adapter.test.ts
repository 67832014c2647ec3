// The debug adapter, driven by the client that VS Code's own adapters are tested with.
import { DebugClient } from "@vscode/debugadapter-testsupport";
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { after, describe, test } from "node:test";

import { buildFolder, checkout } from "../scripts/bundle";

const folder = fs.mkdtempSync(`${tmpdir()}/asm-dap-`);
after(() => fs.rmSync(folder, { recursive: true }));

function source(name: string, text: string): string {
  fs.writeFileSync(`${folder}/${name}`, text);
  return `${folder}/${name}`;
}

async function topOfStack(client: DebugClient): Promise<string | undefined> {
  const frames = (await client.stackTraceRequest({ threadId: 1 })).body.stackFrames;
  const [stack] = (await client.scopesRequest({ frameId: frames[0]!.id })).body.scopes;
  return (await client.variablesRequest({ variablesReference: stack!.variablesReference })).body.variables[0]?.value;
}

for (const [build, program] of [
  ["native", `${buildFolder}/bin/asm-emu`],
  ["in the extension", `${buildFolder}/vscode/toolchain/bin/asm-emu.js`],
] as const) {
  const withClient = (name: string, work: (client: DebugClient) => Promise<void>): void =>
    void test(name, async () => {
      const client = new DebugClient(program, "--dap", "asm");
      client.defaultTimeout = 60_000;
      await client.start();
      await work(client).finally(() => client.stop());
    });

  describe(build, () => {
    withClient("stops at a breakpoint, and steps both ways", async (client) => {
      const path = source("sum é.s", "2 3\nadd\n10 add\nreturn\n");
      await client.hitBreakpoint({ program: path }, { path, line: 2 });
      assert.equal(await topOfStack(client), "3 (0x3)");
      await Promise.all([client.assertStoppedLocation("step", { path, line: 3 }), client.nextRequest({ threadId: 1 })]);
      assert.equal(await topOfStack(client), "5 (0x5)");
      await Promise.all([
        client.assertStoppedLocation("breakpoint", { path, line: 2 }),
        client.stepBackRequest({ threadId: 1 }),
      ]);
      assert.equal(await topOfStack(client), "3 (0x3)");
      await Promise.all([client.waitForEvent("terminated"), client.continueRequest({ threadId: 1 })]);
    });

    withClient("pauses an endless program", async (client) => {
      const path = source("endless.s", "0 seb 0 'x'\nintsend :again inc jmpi:again\n");
      // The output shows that it has begun; a pause could otherwise come before its first instruction.
      const printed = client.assertOutput("stdout", "x");
      await Promise.all([client.configurationSequence(), client.launch({ program: path }), printed]);
      await Promise.all([
        client.assertStoppedLocation("pause", { path, line: 2 }),
        client.pauseRequest({ threadId: 1 }),
      ]);
    });

    withClient("gives what is typed to the program", async (client) => {
      const launched = client.launch({ program: `${checkout}/examples/calc/calc.s` });
      await Promise.all([client.configurationSequence(), launched]);
      await Promise.all([
        client.assertOutput("stdout", "42\n"),
        client.evaluateRequest({ expression: "6 7 *", context: "repl" }),
      ]);
    });

    withClient("refuses a program with an error", async (client) => {
      await assert.rejects(client.launch({ program: source("bad.s", "1 ad") }), /bad\.s:1:3: unknown token 'ad'/);
    });
  });
}
