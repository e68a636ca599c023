// The keyboard: single keys, the arrow keys within a list, and the legend of both.

import { openSheet } from "./dialogs.js";
import { h } from "./dom.js";

const MOVES = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1, Home: -Infinity, End: Infinity };
const CAPS = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→" };
const ALWAYS = [
  { keys: ["Tab"], does: "Next panel or control" },
  { keys: ["ArrowUp", "ArrowDown"], does: "In a list: previous or next link" },
  { keys: ["Enter"], does: "Follow a link, or send a form" },
  { keys: ["Esc"], does: "Leave a field or a list, or close a dialog" },
];

// A binding is {keys, does, run, brief}. `run` gets the index of the key; `brief` puts it in the legend.
export function listen(bindings) {
  let byKeyboard = true; // after a click in a list, the arrow keys stay with the view
  document.addEventListener("pointerdown", () => (byKeyboard = false));
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    byKeyboard ||= key === "Tab";
    const chord = (event.ctrlKey || event.altKey) && !event.getModifierState("AltGraph");
    if (chord || event.metaKey || document.querySelector("dialog[open]")) return;
    if (key === "Escape") return target.blur();
    if (target.matches("main :is(input, select)")) return; // a closed dialog's field may still have the focus
    const list = target.closest(".roving");
    if (list && key in MOVES && byKeyboard && rove(list, target, MOVES[key])) return event.preventDefault();
    const binding = bindings().find(({ keys }) => keys.includes(key));
    if (!binding) return;
    event.preventDefault();
    binding.run(binding.keys.indexOf(key));
  });
}

function rove(list, from, step) {
  const links = [...list.querySelectorAll("button[tabindex='-1']")];
  const chosen = links.findIndex((each) => each.ariaPressed === "true");
  const at = (links.includes(from) ? links.indexOf(from) : chosen) + step;
  links[Math.max(0, Math.min(at, links.length - 1))]?.focus();
  return links.length > 0;
}

const caps = (keys) => keys.map((key) => h("kbd", {}, CAPS[key] ?? key));

export const legend = (bindings) =>
  bindings.filter(({ brief }) => brief).map(({ keys, brief }) => h("span", {}, caps(keys), brief));

export function showKeys(groups) {
  const sections = Object.entries({ ...groups, "Moving about": ALWAYS }).filter(
    ([, bindings]) => bindings.length,
  );
  const rows = (bindings) => bindings.map(({ keys, does }) => [h("dt", {}, caps(keys)), h("dd", {}, does)]);
  const section = ([title, bindings]) => h("section", {}, h("h3", {}, title), h("dl", {}, rows(bindings)));
  openSheet("Keys", "keys", sections.map(section));
}
