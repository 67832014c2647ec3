// What the editor draws on and beside the text. Each kind of mark moves with the text until it is replaced.
import { RangeSet, StateEffect, StateField, type EditorState, type Extension, type Text } from "@codemirror/state";
import { Decoration, EditorView, gutter, GutterMarker, keymap, WidgetType, type DecorationSet } from "@codemirror/view";
import type * as lsp from "vscode-languageserver-protocol";

import { element } from "./dom";
import type { Token } from "./language_client";

/** A position from the language server, which may be a little out of date, as an offset in the text. */
export function offsetOf(text: Text, { line, character }: lsp.Position): number {
  if (line >= text.lines) return text.length;
  const { from, to } = text.line(line + 1);
  return Math.min(from + character, to);
}

export function positionOf(text: Text, offset: number): lsp.Position {
  const line = text.lineAt(offset);
  return { line: line.number - 1, character: offset - line.from };
}

class Layer {
  readonly replace = StateEffect.define<DecorationSet>();
  readonly field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, { effects, changes }) =>
      effects.find((effect) => effect.is(this.replace))?.value ?? marks.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });
}

const [tokenLayer, hintLayer, placeLayer] = [new Layer(), new Layer(), new Layer()];

export function showTokens(text: Text, tokens: readonly Token[]): StateEffect<unknown> {
  const marks = tokens.flatMap(({ line, character, length, type }) => {
    const [from, to] = [offsetOf(text, { line, character }), offsetOf(text, { line, character: character + length })];
    return from < to ? [Decoration.mark({ class: `token-${type}` }).range(from, to)] : [];
  });
  return tokenLayer.replace.of(Decoration.set(marks, true));
}

class HintWidget extends WidgetType {
  constructor(
    private readonly text: string,
    private readonly indent: number,
  ) {
    super();
  }

  override eq(other: HintWidget): boolean {
    return this.text === other.text && this.indent === other.indent;
  }

  toDOM(): HTMLElement {
    const made = element("span", { class: "stack-hint", "aria-hidden": "true" }, this.text);
    made.style.setProperty("--indent", `${this.indent}ch`);
    return made;
  }
}

/** The hints of each paragraph stand in one column, after its longest line that is not very long. */
export function showHints(text: Text, hints: readonly lsp.InlayHint[]): StateEffect<unknown> {
  const [leastColumn, furthestColumn] = [30, 64];
  const byLine = new Map<number, string[]>();
  for (const { position, label } of hints.filter((each) => each.position.line < text.lines)) {
    const words = typeof label === "string" ? label : label.map((part) => part.value).join("");
    byLine.set(position.line + 1, [...(byLine.get(position.line + 1) ?? []), words.trim()]);
  }
  const paragraphs: number[][] = [[]];
  for (let number = 1; number <= text.lines; ++number) {
    if (text.line(number).length === 0) paragraphs.push([]);
    if (byLine.has(number)) paragraphs.at(-1)?.push(number);
  }
  const marks = paragraphs.flatMap((numbers) => {
    const lines = numbers.map((number) => text.line(number));
    const column = lines.reduce(
      (most, { length }) => (length <= furthestColumn ? Math.max(most, length) : most),
      leastColumn,
    );
    return lines.map(({ number, length, to }) => {
      const widget = new HintWidget(byLine.get(number)?.join("  ") ?? "", Math.max(column - length, 0) + 2);
      return Decoration.widget({ widget, side: 1 }).range(to);
    });
  });
  return hintLayer.replace.of(Decoration.set(marks, true));
}

/** Marks the line and the word of the next instruction. */
export function showPlace(text: Text, offset: number | undefined): StateEffect<unknown> {
  if (offset === undefined) return placeLayer.replace.of(Decoration.none);
  const line = text.lineAt(offset);
  const length = /^\S*/.exec(line.text.slice(offset - line.from))?.[0].length ?? 0;
  const marks = [Decoration.line({ class: "next-line" }).range(line.from)];
  if (length > 0) marks.push(Decoration.mark({ class: "next-word" }).range(offset, offset + length));
  return placeLayer.replace.of(Decoration.set(marks, true));
}

class BreakpointMarker extends GutterMarker {
  override toDOM(): Node {
    return element("span", { class: "breakpoint" });
  }
}

const toggleAt = StateEffect.define<number>();
const breakpoints = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty as RangeSet<GutterMarker>,
  update(before, { effects, changes, newDoc }) {
    let markers = before.map(changes);
    for (const effect of effects.filter((each) => each.is(toggleAt))) {
      const { from, to } = newDoc.lineAt(effect.value);
      const without = markers.update({ filter: (at) => at < from || at > to });
      markers = without.size < markers.size ? without : markers.update({ add: [new BreakpointMarker().range(from)] });
    }
    return markers;
  },
});

/** Counted from 1. */
export function breakpointLines(state: EditorState): number[] {
  const lines = new Set<number>();
  state.field(breakpoints).between(0, state.doc.length, (at) => void lines.add(state.doc.lineAt(at).number));
  return [...lines];
}

export function toggleBreakpoint(view: EditorView, offset: number): boolean {
  view.dispatch({ effects: toggleAt.of(offset) });
  return true;
}

export function marks(onBreakpointsChanged: () => void): Extension {
  return [
    [tokenLayer.field, hintLayer.field, placeLayer.field, breakpoints],
    gutter({
      class: "breakpoint-gutter",
      markers: (view) => view.state.field(breakpoints),
      renderEmptyElements: true,
      domEventHandlers: { mousedown: (view, line) => toggleBreakpoint(view, line.from) },
    }),
    keymap.of([{ key: "F9", run: (view) => toggleBreakpoint(view, view.state.selection.main.head) }]),
    EditorView.updateListener.of(({ transactions }) => {
      if (transactions.some(({ effects }) => effects.some((effect) => effect.is(toggleAt)))) onBreakpointsChanged();
    }),
  ];
}
