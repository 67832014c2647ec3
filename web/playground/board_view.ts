import type { DebugProtocol as dap } from "@vscode/debugprotocol";

import { button, byId, element } from "./dom";

/** The highest first, as a binary number is written. */
const bits = [7, 6, 5, 4, 3, 2, 1, 0];

/** Each port of the board as eight LEDs, for the word that it was last sent, and eight switches that send one. */
export class BoardView {
  private readonly leds = new Map<string, HTMLElement[]>();
  private shownPorts = "";

  constructor(private readonly onSwitched: (port: string, word: number) => void) {}

  show(ports: readonly dap.Variable[]): void {
    byId("board").hidden = ports.length === 0;
    const names = ports.map(({ name }) => name);
    if (this.shownPorts !== names.join("\n")) {
      this.shownPorts = names.join("\n");
      this.leds.clear();
      byId("ports").replaceChildren(...names.flatMap((name) => this.rowsFor(name)));
    }
    for (const { name, value } of ports) {
      const word = BigInt(/^\d+/.exec(value)?.[0] ?? 0);
      this.leds.get(name)?.forEach((led, index) => {
        const bit = bits[index] ?? 0;
        const lit = ((word >> BigInt(bit)) & 1n) === 1n;
        led.classList.toggle("lit", lit);
        led.setAttribute("aria-label", `LED ${bit} ${lit ? "on" : "off"}`);
      });
    }
  }

  /** A board file does not say what is on a port, so its name decides. */
  private rowsFor(port: string): HTMLElement[] {
    const row = (parts: HTMLElement[]): HTMLElement =>
      element(
        "div",
        { class: "port", role: "group", "aria-label": port },
        element("span", {}, port),
        element("div", {}, ...parts),
      );
    const [isInput, isOutput] = [/switch|button|key/i.test(port), /led|lamp|light/i.test(port)];
    const rows = [];
    if (isOutput || !isInput) {
      this.leds.set(
        port,
        bits.map(() => element("i", { class: "led", role: "img" })),
      );
      rows.push(row(this.leds.get(port) ?? []));
    }
    if (isInput || !isOutput) rows.push(row(this.switchesFor(port)));
    return rows;
  }

  private switchesFor(port: string): HTMLElement[] {
    let word = 0;
    return bits.map((bit) => {
      const made = button(
        "",
        { class: "switch", role: "switch", "aria-checked": "false", "aria-label": `Switch ${bit}` },
        () => {
          word ^= 1 << bit;
          made.setAttribute("aria-checked", String((word & (1 << bit)) !== 0));
          this.onSwitched(port, word);
        },
      );
      return made;
    });
  }
}
