// The .vsix as VS Code would unpack it: its grammars, in VS Code's own tokenizer, and its language server.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { after, test } from "node:test";
import * as lsp from "vscode-languageserver-protocol/node";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import { buildFolder, webFolder } from "../scripts/bundle";

const unpacked = fs.mkdtempSync(`${tmpdir()}/asm-vsix-`);
after(() => fs.rmSync(unpacked, { recursive: true }));
execFileSync("unzip", ["-q", `${buildFolder}/asm.vsix`, "-d", unpacked]);
const read = (name: string): string => fs.readFileSync(`${unpacked}/extension/${name}`, "utf8");
const manifest = JSON.parse(read("package.json")) as typeof import("../vscode/package.json");

await oniguruma.loadWASM(fs.readFileSync(`${webFolder}/node_modules/vscode-oniguruma/release/onig.wasm`));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: (scope) => {
    const { path } = manifest.contributes.grammars.find(({ scopeName }) => scopeName === scope)!;
    return Promise.resolve(textmate.parseRawGrammar(read(path), path));
  },
});

/** Each coloured stretch of a line, with the first word of its scope. */
async function coloured(language: string, line: string): Promise<string[]> {
  const { tokens } = (await registry.loadGrammar(`source.${language}`))!.tokenizeLine(line, textmate.INITIAL);
  return tokens.flatMap(({ scopes, startIndex, endIndex }) =>
    scopes[1] ? [`${scopes[1].split(".")[0]} ${line.slice(startIndex, endIndex)}`] : [],
  );
}

test("core0 is coloured", async () => {
  assert.deepEqual(await coloured("core0", `:2/ copy3 addi8:-3 '#' $text rot:@a =b %string "a # b" # end`), [
    "entity :2/",
    "keyword addi8",
    "constant -3",
    "string '#'",
    "variable $text",
    "keyword rot",
    "variable @a",
    "variable =b",
    "keyword %string",
    'string "a # b"',
    "comment # end",
  ]);
});

test("the other languages are coloured", async () => {
  assert.deepEqual(await coloured("chip32", "top: ld r1,#0x10 // a"), [
    "entity top:",
    "variable r1",
    "constant 0x10",
    "comment // a",
  ]);
  assert.deepEqual(await coloured("tml", "long a; a = 5L; GOTO b;"), ["storage long", "constant 5L", "keyword GOTO"]);
  assert.deepEqual(await coloured("vertex", 'str s "x" 1.5 # a'), [
    "storage str",
    'string "x"',
    "constant 1.5",
    "comment # a",
  ]);
});

test("every file that the manifest names is there", () => {
  for (const name of [manifest.main, ...manifest.contributes.languages.map((each) => each.configuration)])
    assert.notEqual(read(name), "");
});

test("its language server finds an error in unsaved text", async () => {
  const server = spawn(process.execPath, [`${unpacked}/extension/toolchain/bin/asm-lsp.js`]);
  const ended = new Promise((resolve) => server.on("exit", resolve));
  const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
  const published = new Promise<lsp.PublishDiagnosticsParams>((resolve) =>
    connection.onNotification(lsp.PublishDiagnosticsNotification.type, resolve),
  );
  connection.listen();
  await connection.sendRequest(lsp.InitializeRequest.type, { processId: null, rootUri: null, capabilities: {} });
  const text = '%include "std.s"\n1 ad calli:std.newline';
  const textDocument = { uri: `file://${unpacked}/a.s`, languageId: "core0", version: 1, text };
  await connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, { textDocument });
  const places = (await published).diagnostics.map(({ range }) => range.start);
  await connection.sendRequest(lsp.ShutdownRequest.type);
  await connection.sendNotification(lsp.ExitNotification.type);
  assert.deepEqual([places, await ended], [[{ line: 1, character: 2 }], 0]);
});
