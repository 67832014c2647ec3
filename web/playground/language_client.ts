import type * as lsp from "vscode-languageserver-protocol";

import { filesOf, projectFolder, type Project } from "./project";
import { ToolchainWorker } from "./toolchain_worker";

interface Incoming {
  id?: number;
  method?: string;
  params?: unknown;
  result?: unknown;
}

export interface Token {
  line: number;
  character: number;
  length: number;
  type: string;
}

export interface LanguageListener {
  /** `name` is a file of the project. */
  onDiagnostics(name: string, diagnostics: lsp.Diagnostic[]): void;
  onFailure(why: string): void;
}

function uriOf(name: string): string {
  return "file://" + (name.startsWith("/") ? name : projectFolder + name).split("/").map(encodeURIComponent).join("/");
}

/** Asks the language server about one project. A file is named as in the project, or by its absolute path. */
export class LanguageClient {
  private readonly worker: ToolchainWorker;
  private readonly waiting = new Map<number, (result: unknown) => void>();
  private lastId = 0;
  private lastVersion = 0;
  private tokenTypes: readonly string[] = [];

  constructor(
    project: Project,
    private readonly listener: LanguageListener,
  ) {
    this.worker = new ToolchainWorker("language_server", filesOf(project), (report) => {
      if (report.kind === "messages") report.messages.forEach((message) => this.take(message as Incoming));
      if (report.kind === "failed") listener.onFailure(report.why);
    });
    const capabilities: lsp.ClientCapabilities = { textDocument: { hover: { contentFormat: ["plaintext"] } } };
    void this.ask<lsp.InitializeResult>("initialize", { processId: null, rootUri: uriOf(""), capabilities }).then(
      (result) => (this.tokenTypes = result?.capabilities.semanticTokensProvider?.legend.tokenTypes ?? []),
    );
    this.send("initialized", {});
    // The files that the program is run on are no sources.
    const isData = (name: string): boolean => /\.(json|txt)$/.test(name) || project.flags.split(/[\s=]/).includes(name);
    for (const [name, text] of [...project.files].filter(([name]) => !isData(name))) {
      this.send("textDocument/didOpen", { textDocument: { uri: uriOf(name), languageId: "asm", version: 0, text } });
    }
  }

  change(name: string, text: string): void {
    const textDocument = { uri: uriOf(name), version: ++this.lastVersion };
    this.send("textDocument/didChange", { textDocument, contentChanges: [{ text }] });
  }

  async hints(name: string, lines: number): Promise<lsp.InlayHint[]> {
    const range = { start: { line: 0, character: 0 }, end: { line: lines, character: 0 } };
    return (await this.askAbout<lsp.InlayHint[]>("inlayHint", name, { range })) ?? [];
  }

  async tokens(name: string): Promise<Token[]> {
    const numbers = (await this.askAbout<lsp.SemanticTokens>("semanticTokens/full", name, {}))?.data ?? [];
    const tokens: Token[] = [];
    // Five numbers make a token, and its place is counted from that of the one before.
    for (let [at, line, character] = [0, 0, 0]; at < numbers.length; at += 5) {
      const [down = 0, right = 0, length = 0, type = 0] = numbers.slice(at, at + 4);
      [line, character] = [line + down, down === 0 ? character + right : right];
      tokens.push({ line, character, length, type: this.tokenTypes[type] ?? "" });
    }
    return tokens;
  }

  async hover(name: string, position: lsp.Position): Promise<string | undefined> {
    return ((await this.askAbout<lsp.Hover>("hover", name, { position }))?.contents as lsp.MarkupContent | undefined)
      ?.value;
  }

  async completions(name: string, position: lsp.Position): Promise<lsp.CompletionItem[]> {
    const found = await this.askAbout<lsp.CompletionItem[] | lsp.CompletionList>("completion", name, { position });
    return Array.isArray(found) ? found : (found?.items ?? []);
  }

  close(): void {
    this.worker.close();
  }

  private send(method: string, params: object, id?: number): void {
    this.worker.post({ kind: "message", message: { jsonrpc: "2.0", id, method, params } });
  }

  private ask<Result>(method: string, params: object): Promise<Result | undefined> {
    this.send(method, params, ++this.lastId);
    return new Promise((resolve) =>
      this.waiting.set(this.lastId, (result) => resolve((result ?? undefined) as Result)),
    );
  }

  private askAbout<Result>(method: string, name: string, params: object): Promise<Result | undefined> {
    return this.ask(`textDocument/${method}`, { textDocument: { uri: uriOf(name) }, ...params });
  }

  private take({ id, method, params, result }: Incoming): void {
    if (method === "textDocument/publishDiagnostics") {
      const { uri, diagnostics } = params as lsp.PublishDiagnosticsParams;
      const path = decodeURIComponent(new URL(uri).pathname);
      if (path.startsWith(projectFolder)) this.listener.onDiagnostics(path.slice(projectFolder.length), diagnostics);
    } else if (method === undefined && id !== undefined) {
      this.waiting.get(id)?.(result);
      this.waiting.delete(id);
    }
  }
}
