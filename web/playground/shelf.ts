// The projects that the menu offers. Each keeps the user's changes, so that opening one never loses another.
import examples from "asm:examples";

import { pack, unpack } from "./packing";
import { restore, store, type Project } from "./project";

const projectKey = "asm.project.";
const currentKey = "asm.current";
const linkMark = "link-";
const mostOctetsInALink = 2 << 20;

/** Storage may be full or switched off. */
function withStorage<Result>(work: (storage: Storage) => Result): Result | undefined {
  try {
    return work(localStorage);
  } catch {
    return undefined;
  }
}

export function isExample(name: string): boolean {
  return examples.some((example) => example.name === name);
}

/** The names of the projects that came from links. */
export function receivedProjects(): string[] {
  const keys = withStorage((storage) => Object.keys(storage)) ?? [];
  const names = keys.filter((key) => key.startsWith(projectKey)).map((key) => key.slice(projectKey.length));
  return names.filter((name) => !isExample(name)).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
}

/** As the user left it, or else as it came. */
export function load(name: string): Project | undefined {
  const kept = withStorage((storage) => restore(JSON.parse(storage.getItem(projectKey + name) ?? "null")));
  const example = examples.find((each) => each.name === name);
  return kept ?? (example && restore(example.project));
}

/** False if the browser would not keep it. */
export function keep(name: string, project: Project): boolean {
  return withStorage((storage) => (storage.setItem(projectKey + name, JSON.stringify(store(project))), true)) ?? false;
}

/** Calls the listener with a project's name when another tab of the browser has changed it. */
export function watchOtherTabs(listener: (name: string) => void): void {
  addEventListener("storage", ({ key }) => key?.startsWith(projectKey) && listener(key.slice(projectKey.length)));
}

export function forget(name: string): void {
  withStorage((storage) => storage.removeItem(projectKey + name));
}

export function noteOpened(name: string): void {
  withStorage((storage) => storage.setItem(currentKey, name));
}

export function lastOpened(): { name: string; project: Project } {
  for (const name of [
    withStorage((storage) => storage.getItem(currentKey)) ?? "",
    ...examples.map((each) => each.name),
  ]) {
    const project = load(name);
    if (project) return { name, project };
  }
  throw new Error("the page was built with no examples");
}

export async function linkTo(project: Project): Promise<string> {
  return new URL("#" + (await pack(JSON.stringify(store(project)))), location.href).href;
}

/** Puts the project of a link's fragment on the shelf, unless it is there already. Throws if it holds none. */
export async function receive(fragment: string): Promise<{ name: string; project: Project }> {
  const project = restore(JSON.parse(new TextDecoder().decode(await unpack(fragment, mostOctetsInALink))));
  const received = receivedProjects();
  const isSame = (name: string): boolean =>
    JSON.stringify(store(load(name) ?? project)) === JSON.stringify(store(project));
  let number = 1;
  while (received.includes(linkMark + number)) ++number;
  const name = received.find(isSame) ?? linkMark + number;
  keep(name, project);
  return { name, project };
}
