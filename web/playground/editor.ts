import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, hoverTooltip, keymap, lineNumbers, type Tooltip } from "@codemirror/view";
import library from "asm:library";
import type * as lsp from "vscode-languageserver-protocol";

import { element } from "./dom";
import {
  breakpointLines,
  marks,
  offsetOf,
  positionOf,
  showHints,
  showPlace,
  showTokens,
  toggleBreakpoint,
} from "./editor_marks";
import { LanguageClient } from "./language_client";
import { libraryFolder, type Project } from "./project";

export interface EditorListener {
  onEdit(): void;
  /** Another file is shown. */
  onSwitch(): void;
  onProblems(): void;
  onBreakpoints(name: string, lines: readonly number[]): void;
  onFailure(why: string): void;
}

const millisecondsBeforeAnalysis = 60;

export function isError(diagnostic: lsp.Diagnostic): boolean {
  return diagnostic.severity === 1;
}

export function messageOf({ message }: lsp.Diagnostic): string {
  return typeof message === "string" ? message : message.value;
}

/** Shows one file at a time: the project's by their names, and the standard library's, to read, by their paths. */
export class Editor {
  shown = "";
  readonly problems = new Map<string, lsp.Diagnostic[]>();

  private readonly view: EditorView;
  /** Of the files that are not shown, each with its history, cursor and breakpoints. */
  private readonly states = new Map<string, EditorState>();
  private project: Project | undefined;
  private language: LanguageClient | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    parent: HTMLElement,
    private readonly listener: EditorListener,
  ) {
    this.view = new EditorView({ parent });
  }

  /** Call this again when the project gains or loses a file, or has another target. */
  open(project: Project, name = project.sources[0] ?? ""): void {
    this.states.set(this.shown, this.view.state);
    for (const each of [...this.states.keys()]) {
      if (project !== this.project || !project.files.has(each)) this.states.delete(each);
    }
    [this.project, this.shown] = [project, ""];
    this.problems.clear();
    this.language?.close();
    this.language = new LanguageClient(project, {
      onDiagnostics: (file, diagnostics) => {
        this.problems.set(file, diagnostics);
        if (file === this.shown) this.underlineProblems();
        this.listener.onProblems();
      },
      onFailure: (why) => this.listener.onFailure(why),
    });
    this.show(name);
    this.listener.onProblems();
  }

  show(name: string): void {
    if (name === this.shown) return;
    this.markNext(undefined);
    if (this.shown !== "") this.states.set(this.shown, this.view.state);
    this.shown = name;
    this.view.setState(this.states.get(name) ?? this.stateFor(name));
    this.underlineProblems();
    this.listener.onSwitch();
    void this.annotate();
  }

  /** Puts the cursor there. */
  goTo(name: string, position: lsp.Position): void {
    this.show(name);
    this.view.dispatch({ selection: { anchor: offsetOf(this.view.state.doc, position) }, scrollIntoView: true });
    this.view.focus();
  }

  /** Marks the instruction that will run next, or none. */
  markNext(place: { name: string; position: lsp.Position } | undefined): void {
    if (place) this.show(place.name);
    const text = this.view.state.doc;
    const offset = place && offsetOf(text, place.position);
    this.view.dispatch({ effects: showPlace(text, offset) });
    if (offset === undefined) return;
    // Only the editor scrolls. On a narrow screen the page would otherwise move the buttons away.
    const { scrollDOM } = this.view;
    const { top, bottom } = this.view.lineBlockAt(offset);
    if (top < scrollDOM.scrollTop || bottom + 20 > scrollDOM.scrollTop + scrollDOM.clientHeight)
      scrollDOM.scrollTop = top - scrollDOM.clientHeight / 3;
  }

  breakpoints(): Map<string, number[]> {
    const states = new Map([...this.states, [this.shown, this.view.state]]);
    return new Map([...states].map(([name, state]) => [name, breakpointLines(state)]));
  }

  private stateFor(name: string): EditorState {
    const own = this.project?.files.get(name);
    const extensions: Extension = [
      marks(() => this.listener.onBreakpoints(name, breakpointLines(this.view.state))),
      lineNumbers({ domEventHandlers: { mousedown: (view, line) => toggleBreakpoint(view, line.from) } }),
      highlightSpecialChars(),
      history(),
      autocompletion({ override: [(context) => this.complete(context)], icons: false, activateOnTyping: false }),
      hoverTooltip((_view, offset) => this.explain(offset)),
      // The page uses Ctrl+Enter to run the program.
      keymap.of([
        ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
        ...historyKeymap,
        ...searchKeymap,
        ...lintKeymap,
      ]),
      EditorState.readOnly.of(own === undefined),
      EditorView.contentAttributes.of({ "aria-label": `The source of ${name}` }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && this.noteEdit(name, state.doc.toString())),
    ];
    return EditorState.create({ doc: own ?? library[name.slice(libraryFolder.length)] ?? "", extensions });
  }

  private noteEdit(name: string, text: string): void {
    this.project?.files.set(name, text);
    this.language?.change(name, text);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.annotate(), millisecondsBeforeAnalysis);
    // The listener may change the editor, which it may not do during an update.
    queueMicrotask(() => this.listener.onEdit());
  }

  private async annotate(): Promise<void> {
    const { language, shown } = this;
    if (!language) return;
    const text = this.view.state.doc;
    const [tokens, hints] = await Promise.all([language.tokens(shown), language.hints(shown, text.lines)]);
    if (this.view.state.doc === text)
      this.view.dispatch({ effects: [showTokens(text, tokens), showHints(text, hints)] });
  }

  private underlineProblems(): void {
    const { state } = this.view;
    const underlines = (this.problems.get(this.shown) ?? []).map((each) => ({
      from: offsetOf(state.doc, each.range.start),
      to: offsetOf(state.doc, each.range.end),
      severity: isError(each) ? ("error" as const) : ("warning" as const),
      message: messageOf(each),
    }));
    this.view.dispatch(setDiagnostics(state, underlines));
  }

  private async explain(offset: number): Promise<Tooltip | null> {
    const text = await this.language?.hover(this.shown, positionOf(this.view.state.doc, offset));
    return text
      ? { pos: offset, above: true, create: () => ({ dom: element("div", { class: "explanation" }, text) }) }
      : null;
  }

  private async complete(context: CompletionContext): Promise<CompletionResult | null> {
    const text = context.state.doc;
    const items = (await this.language?.completions(this.shown, positionOf(text, context.pos))) ?? [];
    const edit = items[0]?.textEdit;
    const from =
      edit && "range" in edit ? offsetOf(text, edit.range.start) : (context.matchBefore(/[\w.]+/)?.from ?? context.pos);
    return { from, options: items.map(({ label, detail, textEdit }) => ({ label, detail, apply: textEdit?.newText })) };
  }
}
