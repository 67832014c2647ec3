import { byId, element } from "./dom";

/** A program can print for ever, and a long text is slow to lay out. */
const mostCharactersKept = 40_000;

export type TextKind = "output" | "problem" | "typed";

/** What the program prints, and a line to type its input in. */
export class ConsoleView {
  private readonly screen = byId("screen");
  private readonly line = byId<HTMLInputElement>("typing");
  private parts: { kind: TextKind; text: string }[] = [];
  private drawing = false;

  constructor(onTyped: (text: string) => void) {
    byId("console-form").addEventListener("submit", (event) => {
      event.preventDefault();
      onTyped(this.line.value + "\n");
      this.line.value = "";
    });
  }

  clear(): void {
    this.parts = [];
    this.screen.replaceChildren();
  }

  print(text: string, kind: TextKind): void {
    const last = this.parts.at(-1);
    if (last?.kind === kind) last.text += text;
    else this.parts.push({ kind, text });
    let excess = this.parts.reduce((size, part) => size + part.text.length, -mostCharactersKept);
    for (const part of this.parts)
      [part.text, excess] = [part.text.slice(Math.max(excess, 0)), excess - part.text.length];
    this.parts = this.parts.filter((part) => part.text !== "");
    if (!this.drawing) setTimeout(() => this.draw(), 30);
    this.drawing = true;
  }

  private draw(): void {
    const { screen } = this;
    const atTheEnd = screen.scrollTop + screen.clientHeight >= screen.scrollHeight - 30;
    screen.replaceChildren(...this.parts.map(({ kind, text }) => element("span", { class: kind }, text)));
    if (atTheEnd) screen.scrollTop = screen.scrollHeight;
    this.drawing = false;
  }
}
