// Joins the parts of the page, and looks after the project: its menu, its files, and its link.
import examples from "asm:examples";

import type { Target } from "../core/toolchain";
import { BytesView } from "./bytes_view";
import { button, byId, element, showTabs, tell } from "./dom";
import { Editor, isError, messageOf } from "./editor";
import { MachineView } from "./machine_view";
import { extensionOf, isFileName, libraryFolder, targets, type Project } from "./project";
import { RunControls } from "./run_controls";
import * as shelf from "./shelf";

const mostProblemsListed = 50;

class Playground {
  private current = shelf.lastOpened();

  private readonly menu = byId<HTMLSelectElement>("examples");
  private readonly target = byId<HTMLSelectElement>("target");
  private readonly flags = byId<HTMLInputElement>("flags");
  private readonly bytes = new BytesView();
  private readonly machine = new MachineView(() => this.refreshBytes());
  private readonly editor: Editor = new Editor(byId("editor"), {
    onEdit: () => this.noteChange(),
    onSwitch: () => this.showFiles(),
    onProblems: () => this.showProblems(),
    onBreakpoints: (name, lines) => this.controls.setBreakpoints(name, lines),
    onFailure: (why) => tell(`The toolchain has stopped: ${why}`),
  });
  private readonly controls = new RunControls(() => this.project, this.editor, this.machine);

  constructor() {
    this.target.append(...Object.entries(targets).map(([value, { title }]) => element("option", { value }, title)));
    this.menu.addEventListener("change", () => this.open(this.menu.value, shelf.load(this.menu.value)));
    this.target.addEventListener("change", () =>
      this.reshape(() => (this.project.target = this.target.value as Target)),
    );
    this.flags.addEventListener("input", () => {
      this.project.flags = this.flags.value;
      this.noteChange();
    });
    byId("add-file").addEventListener("click", () => this.addFile());
    byId("remove-file").addEventListener("click", () => this.removeFile());
    byId("discard").addEventListener("click", () => this.discard());
    byId("share").addEventListener("click", () => void this.share());
    addEventListener("hashchange", () => void this.followLink());
    shelf.watchOtherTabs((name) => this.takeOverChanges(name));
    this.open(this.current.name, this.project);
    void this.followLink();
  }

  private get project(): Project {
    return this.current.project;
  }

  private open(name: string, project: Project | undefined): void {
    if (!project) return tell("The browser's copy of that program is damaged.");
    this.current = { name, project };
    shelf.noteOpened(name);
    this.target.value = project.target;
    this.flags.value = project.flags;
    this.showMenu();
    this.editor.open(project);
    this.controls.reset();
    this.refreshBytes();
  }

  /** Otherwise the next edit in this tab would be saved over those of the other one. */
  private takeOverChanges(name: string): void {
    const project = name === this.current.name ? shelf.load(name) : undefined;
    if (!project) return;
    const { shown } = this.editor;
    this.open(name, project);
    if (project.files.has(shown)) this.editor.show(shown);
  }

  private noteChange(): void {
    if (!shelf.keep(this.current.name, this.project))
      tell("This browser does not keep your work. Use Share to save it as a link.");
    this.controls.stop();
    this.refreshBytes();
  }

  /** Makes a change that the language server must start again for. */
  private reshape(change: () => void, shown = this.editor.shown): void {
    change();
    this.editor.open(this.project, this.project.files.has(shown) ? shown : undefined);
    this.noteChange();
  }

  private refreshBytes(): void {
    this.bytes.showDownloads(this.project);
    if (this.machine.tab === "Bytes") this.bytes.refresh(this.project);
  }

  private showMenu(): void {
    const group = (label: string, entries: readonly { name: string; title: string }[]): HTMLElement[] =>
      entries.length === 0
        ? []
        : [
            element(
              "optgroup",
              { label },
              ...entries.map(({ name, title }) => element("option", { value: name }, title)),
            ),
          ];
    const received = new Set([...shelf.receivedProjects(), this.current.name].filter((name) => !shelf.isExample(name)));
    this.menu.replaceChildren(
      ...Object.entries(targets).flatMap(([target, { title }]) =>
        group(
          title,
          examples.filter(({ project }) => project.target === target),
        ),
      ),
      ...group(
        "From links",
        [...received].map((name) => ({ name, title: name.replace("link-", "Link ") })),
      ),
    );
    this.menu.value = this.current.name;
    byId("discard").textContent = shelf.isExample(this.current.name) ? "Reset" : "Delete";
  }

  private showFiles(): void {
    const { shown } = this.editor;
    const title = this.project.files.has(shown) ? shown : `${shown.replace(libraryFolder, "library/")} (read-only)`;
    const names = new Set([...this.project.files.keys(), title]);
    showTabs(byId("files"), [...names], title, (name) => this.editor.show(name === title ? shown : name));
    byId("remove-file").hidden = !this.project.files.has(shown) || shown === this.project.sources[0];
  }

  private showProblems(): void {
    const problems = [...this.editor.problems].flatMap(([name, all]) => all.map((problem) => ({ name, problem })));
    const rows = problems.slice(0, mostProblemsListed).map(({ name, problem }) => {
      const { start } = problem.range;
      const row = button(
        element("b", {}, `${name}:${start.line + 1}`),
        { class: isError(problem) ? "error" : "warning" },
        () => this.editor.goTo(name, start),
      );
      row.append(" " + messageOf(problem));
      return element("li", {}, row);
    });
    byId("problems").replaceChildren(...rows);
  }

  private addFile(): void {
    const { files, sources } = this.project;
    const extension = extensionOf(sources[0] ?? "");
    const name = prompt(
      `The new file's name. One that ends in ${extension} is assembled, one in .inc can be included, and board.toml describes the board.`,
    )?.trim();
    if (!name) return;
    if (!isFileName(name) || files.has(name)) return tell(`'${name}' is taken, or is not a plain file name.`);
    this.reshape(() => {
      files.set(name, "");
      if (extensionOf(name) === extension) sources.push(name);
    }, name);
  }

  private removeFile(): void {
    const [project, shown] = [this.project, this.editor.shown];
    if (!confirm(`Delete ${shown}?`)) return;
    this.reshape(() => {
      project.files.delete(shown);
      project.sources = project.sources.filter((name) => name !== shown);
    });
  }

  private discard(): void {
    const { name } = this.current;
    if (
      !confirm(
        shelf.isExample(name) ? "Throw away your changes to this example?" : "Delete this program from the browser?",
      )
    )
      return;
    shelf.forget(name);
    const next = shelf.lastOpened();
    this.open(next.name, next.project);
  }

  private async share(): Promise<void> {
    const field = byId<HTMLInputElement>("link");
    field.value = await shelf.linkTo(this.project);
    byId<HTMLDialogElement>("link-dialog").showModal();
    field.select();
    const copied = await Promise.resolve(
      navigator.clipboard?.writeText(field.value).then(
        () => true,
        () => false,
      ),
    );
    byId("link-copied").hidden = !copied;
  }

  private async followLink(): Promise<void> {
    const fragment = location.hash.slice(1);
    if (fragment === "") return;
    // Otherwise a reload would show the link's program again, and not the user's changes to it.
    history.replaceState(null, "", location.pathname + location.search);
    try {
      const { name, project } = await shelf.receive(fragment);
      this.open(name, project);
    } catch {
      tell("That link is damaged or cut short, so it was not opened.");
    }
  }
}

new Playground();
