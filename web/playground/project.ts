import type { Target } from "../core/toolchain";

/** All that the user works on. It is what a link holds, and what the browser keeps. */
export interface Project {
  target: Target;
  /** Text by name, in the order of the tabs. */
  files: Map<string, string>;
  /** The files that are assembled; they may include the others. The program starts in the first. */
  sources: string[];
  /** More flags for the emulator. */
  flags: string;
}

/** A project as JSON. Links and stored work outlive a release, so a change to this needs a new version. */
export interface StoredProject {
  version: 1;
  target: Target;
  files: [name: string, text: string][];
  sources: string[];
  flags: string;
}

export interface Example {
  name: string;
  title: string;
  project: StoredProject;
}

interface TargetFacts {
  title: string;
  /** The memory that holds variables, where they begin, and how many octets a cell has. */
  memory: { prefix: "data:" | ""; start: number; cellOctets: number };
  /** The extensions of the images that can be downloaded, the usual one first. */
  images: readonly string[];
}

const rawImages = ["bin", "hex", "elf"];
export const targets: Readonly<Record<Target, TargetFacts>> = {
  core0: { title: "UARC core0", memory: { prefix: "data:", start: 0, cellOctets: 4 }, images: rawImages },
  "core0-64": { title: "core0, 64 bits", memory: { prefix: "data:", start: 0, cellOctets: 8 }, images: rawImages },
  "core0-draft": { title: "core0's draft", memory: { prefix: "data:", start: 0, cellOctets: 4 }, images: rawImages },
  chip32: { title: "Chip32", memory: { prefix: "", start: 0, cellOctets: 1 }, images: ["bin", "elf"] },
  tml: { title: "Technosoft TML", memory: { prefix: "data:", start: 0x3b0, cellOctets: 2 }, images: ["sw", "elf"] },
  vertex: { title: "Vertex", memory: { prefix: "", start: 0, cellOctets: 1 }, images: ["vbc", "elf"] },
};

export const boardFile = "board.toml";
export const projectFile = "asm.toml";
export const projectFolder = "/project/";
export const libraryFolder = "/toolchain/share/asm/";

export function isFileName(name: string): boolean {
  return /^[\p{L}\p{N}_][\p{L}\p{N}_. -]{0,99}$/u.test(name) && name !== projectFile;
}

export function extensionOf(name: string): string {
  return /\.[^.]*$/.exec(name)?.[0] ?? "";
}

export function store(project: Project): StoredProject {
  return { version: 1, ...project, files: [...project.files] };
}

/** Throws unless the value, which may come from anyone's link, is a project. */
export function restore(value: unknown): Project {
  const { version, target, files, sources, flags } = (value ?? {}) as Partial<Record<keyof StoredProject, unknown>>;
  if (version !== 1) throw new TypeError("it is of a version that this page does not know");
  const isText = (each: unknown): each is string => typeof each === "string";
  const isFile = (each: unknown): each is [string, string] =>
    Array.isArray(each) && isText(each[0]) && isFileName(each[0]) && isText(each[1]);
  if (
    isText(target) &&
    Object.hasOwn(targets, target) &&
    isText(flags) &&
    Array.isArray(files) &&
    files.every(isFile)
  ) {
    const texts = new Map(files.map(([name, text]) => [name, text.replace(/\r\n?/g, "\n")]));
    if (
      Array.isArray(sources) &&
      sources.length > 0 &&
      sources.every(isText) &&
      sources.every((name) => texts.has(name))
    )
      return { target: target as Target, files: texts, sources: [...sources], flags };
  }
  throw new TypeError("it holds no program");
}

/** The project's files, and the project file that tells the language server and the debugger about them. */
export function filesOf(project: Project): Record<string, string> {
  const settings = [`sources = ${JSON.stringify(project.sources)}`, `target = "${project.target}"`];
  if (project.files.has(boardFile)) settings.push(`board = "${boardFile}"`);
  return Object.fromEntries([...project.files, [projectFile, settings.join("\n")]]);
}

/** For `asm`. */
export function commandLineOf(project: Project): string[] {
  return [
    "--target",
    project.target,
    ...(project.files.has(boardFile) ? ["--board", boardFile] : []),
    ...project.sources,
  ];
}

/** As in a shell, quotes keep a word with spaces whole. */
export function emulatorFlagsOf(project: Project): string[] {
  const words = project.flags.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}
