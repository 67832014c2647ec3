import type { DebugProtocol as dap } from "@vscode/debugprotocol";

import type { Target } from "../core/toolchain";
import { BoardView } from "./board_view";
import type { DebugClient } from "./debug_client";
import { byId, element, hint, showTabs, tell } from "./dom";
import { targets } from "./project";

const tabs = ["Stack", "Registers", "Memory", "Bytes"] as const;
export type MachineTab = (typeof tabs)[number];

/** The scopes that the first tab shows, on the targets that have them. */
const stackScopes = ["stack", "variables", "parameters", "locals", "loops", "data"];
const memoryRows = 32;

function table(title: string, rows: readonly (readonly [name: string, value: string])[]): HTMLElement {
  const cells = rows.map(([name, value]) =>
    element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, value)),
  );
  const content = rows.length > 0 ? element("table", {}, ...cells) : hint("empty");
  return element("section", { "aria-label": title }, element("h3", {}, title), content);
}

function memoryText(octets: string, start: number, cellOctets: number): string {
  const perRow = Math.max(8 / cellOctets, cellOctets > 4 ? 2 : 4);
  const hex = (number: number, digits: number): string => number.toString(16).padStart(digits, "0");
  let text = "";
  for (let cell = 0; cell < memoryRows * perRow && (cell + 1) * cellOctets <= octets.length; ++cell) {
    const digits = [...octets.slice(cell * cellOctets, (cell + 1) * cellOctets)].map((octet) =>
      hex(octet.charCodeAt(0), 2),
    );
    text += (cell % perRow === 0 ? `\n${hex(start + cell, 4)}: ` : " ") + digits.reverse().join("");
  }
  return text.trim() || "That address is outside the memory.";
}

/** The panel beside the editor. All that it shows comes from the debug adapter, but for the bytes. */
export class MachineView {
  tab: MachineTab = "Stack";

  private readonly address = byId<HTMLInputElement>("address");
  private readonly board = new BoardView((port, word) => {
    this.run?.setPort(this.portsReference, port, word).catch((error: Error) => tell(error.message));
  });
  private run: DebugClient | undefined;
  private target: Target = "core0";
  private portsReference = 0;
  private busy = false;
  private outdated = false;

  constructor(private readonly onTab: () => void) {
    this.address.addEventListener("input", () => void this.refresh());
    this.choose(this.tab);
  }

  follow(run: DebugClient | undefined, target: Target): void {
    if (target !== this.target) this.address.value = targets[target].memory.start.toString(16);
    [this.run, this.target, this.busy] = [run, target, false];
    this.board.show([]);
    void this.refresh();
  }

  /** One refresh is under way at a time, so that a slow worker is not sent ever more questions. */
  async refresh(): Promise<void> {
    const { run } = this;
    if (!run) return byId("state").replaceChildren(hint("Run or step the program to look inside the machine."));
    this.outdated = true;
    if (this.busy) return;
    for (this.busy = true; this.outdated && run === this.run;) {
      this.outdated = false;
      const parts = await this.read(run).catch(() => []);
      if (run === this.run) byId("state").replaceChildren(...parts);
    }
    this.busy = false;
  }

  private choose(tab: MachineTab): void {
    this.tab = tab;
    showTabs(byId("machine-tabs"), tabs, tab, (name) => {
      this.choose(name as MachineTab);
      this.onTab();
    });
    byId("state").hidden = tab === "Bytes";
    byId("bytes").hidden = tab !== "Bytes";
    byId("address-line").hidden = tab !== "Memory";
    void this.refresh();
  }

  private async read(run: DebugClient): Promise<HTMLElement[]> {
    const { stackFrames } = await run.ask<dap.StackTraceResponse>("stackTrace", { threadId: run.thread, levels: 20 });
    const { scopes } = await run.ask<dap.ScopesResponse>("scopes", { frameId: stackFrames[0]?.id });
    const variablesOf = async ({ variablesReference }: dap.Scope): Promise<dap.Variable[]> =>
      (await run.ask<dap.VariablesResponse>("variables", { variablesReference })).variables;

    const ports = scopes.find(({ name }) => name === "ports");
    this.portsReference = ports?.variablesReference ?? 0;
    this.board.show(ports ? await variablesOf(ports) : []);
    if (this.tab === "Memory") return [await this.readMemory(run)];

    const parts = [];
    const onThisTab = scopes.filter(
      (scope) => scope !== ports && stackScopes.includes(scope.name) === (this.tab === "Stack"),
    );
    for (const scope of onThisTab.sort((a, b) => Number(b.name === "registers") - Number(a.name === "registers"))) {
      const rows = (await variablesOf(scope)).map(({ name, value }) => [name, value] as const);
      if (rows.length > 0 || scope.name === "stack") parts.push(table(scope.name, rows));
    }
    const calls = stackFrames.map(({ name, source, line }) => [name, source ? `${source.name}:${line}` : ""] as const);
    if (this.tab === "Stack" && calls.length > 0 && run.state !== "ended") parts.splice(1, 0, table("calls", calls));
    return parts;
  }

  private async readMemory(run: DebugClient): Promise<HTMLElement> {
    const { prefix, cellOctets } = targets[this.target].memory;
    const digits = /^\s*(?:0x)?([\da-f]{1,7})\s*$/i.exec(this.address.value)?.[1];
    if (digits === undefined) return hint("Give the address in hex digits.");
    const memoryReference = `${run.thread - 1}:${prefix}0x${digits}`;
    const read = await run.ask<dap.ReadMemoryResponse>("readMemory", { memoryReference, count: 16 * memoryRows });
    return element("pre", {}, memoryText(atob(read?.data ?? ""), parseInt(digits, 16), cellOctets));
  }
}
