// Starts asm-lsp and asm-emu --dap. All else that the extension does is declared in package.json.
import paths from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

/** Each is the name of a target. */
const languages = ["core0", "chip32", "tml", "vertex"];

interface Command {
  command: string;
  args: string[];
  env: Record<string, string>;
}

/** The user's own build if a setting names one, and otherwise ours, which VS Code's copy of Node.js runs. */
function commandFor(context: vscode.ExtensionContext, program: string, ...args: string[]): Command {
  const folder = vscode.workspace.getConfiguration("asm").get("programsFolder", "");
  if (folder !== "") return { command: paths.join(folder, program), args, env: {} };
  const script = context.asAbsolutePath(`toolchain/bin/${program}.js`);
  return { command: process.execPath, args: [script, ...args], env: { ELECTRON_RUN_AS_NODE: "1" } };
}

/** With no launch.json, F5 gives an empty configuration. That means the file being edited. */
function completeConfiguration(given: vscode.DebugConfiguration): vscode.DebugConfiguration | undefined {
  if (given.program !== undefined || given.sources !== undefined) return given;
  const document = vscode.window.activeTextEditor?.document;
  if (document && !document.isUntitled) {
    const defaults = { type: "asm", request: "launch", name: paths.basename(document.fileName) };
    const file = { program: document.fileName, cwd: paths.dirname(document.fileName) };
    return { ...defaults, ...file, internalConsoleOptions: "openOnSessionStart", ...given };
  }
  void vscode.window.showInformationMessage("Open a source, and save it, to run it.");
  return undefined;
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = commandFor(context, "asm-lsp");
  const client = new LanguageClient(
    "asm",
    { ...server, options: { env: { ...process.env, ...server.env } } },
    { documentSelector: [...languages.map((language) => ({ language })), { scheme: "file", pattern: "**/asm.toml" }] },
  );
  context.subscriptions.push(
    client,
    vscode.debug.registerDebugConfigurationProvider("asm", {
      resolveDebugConfiguration: (_folder, given) => completeConfiguration(given),
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory("asm", {
      createDebugAdapterDescriptor({ configuration, workspaceFolder }) {
        const { command, args, env } = commandFor(context, "asm-emu", "--dap");
        const cwd = (configuration.cwd as string | undefined) ?? workspaceFolder?.uri.fsPath;
        return new vscode.DebugAdapterExecutable(command, args, { env, cwd });
      },
    }),
  );
  await client.start();
}
