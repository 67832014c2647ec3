// All that the page shows is made of these elements and of plain text. Nothing is ever parsed as HTML.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function button(
  text: Node | string,
  attributes: Readonly<Record<string, string>>,
  onClick: () => void,
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", onClick);
  return made;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no element '${id}'`);
  return found as Kind;
}

export function hint(text: string): HTMLElement {
  return element("p", { class: "hint" }, text);
}

/** Shows a passing message. */
export function tell(text: string): void {
  const toast = element("p", {}, text);
  byId("toasts").replaceChildren(toast);
  setTimeout(() => toast.remove(), 6000);
}

/** Fills a tab list, which the arrow keys move through. */
export function showTabs(
  list: HTMLElement,
  names: readonly string[],
  chosen: string,
  choose: (name: string) => void,
): void {
  const hadFocus = list.contains(document.activeElement);
  const tabs = names.map((name, index) => {
    const state = { "aria-selected": String(name === chosen), tabindex: name === chosen ? "0" : "-1" };
    const tab = button(name, { role: "tab", ...state }, () => choose(name));
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) choose(names.at((index + step) % names.length) ?? name);
    });
    return tab;
  });
  list.replaceChildren(...tabs);
  if (hadFocus) tabs[names.indexOf(chosen)]?.focus();
}
