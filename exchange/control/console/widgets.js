// The small parts that several panels use.

import { h } from "./dom.js";
import { money, words } from "./format.js";

const TONES = { trading: "good", halted: "bad" };

export const badge = (text, tone, title) => h("span.badge", { class: tone, title }, text);
export const stateBadge = (name) => badge(words(name ?? "closed"), TONES[name] ?? "warn");
export const empty = (text) => h("p.empty", {}, text);
export const profit = (amount) =>
  h("span", { class: Number(amount) > 0 ? "good" : Number(amount) < 0 ? "bad" : "dim" }, money(amount));
export const button = (text, onclick, props) => h("button", { type: "button", onclick, ...props }, text);

// A list is one stop for the Tab key, and the arrow keys move among its links.
export const link = (text, onclick, props) =>
  button(text, onclick, { class: "link", tabindex: -1, ...props });
export const list = (label, ...content) =>
  h("div.scroll.roving", { tabindex: 0, role: "group", "aria-label": label }, content);

// A heading that starts with > is that of a column of figures.
export function table(headings, rows) {
  const heading = (text) =>
    h("th", { scope: "col", class: text[0] === ">" && "figure" }, text.replace(">", ""));
  return h("table", {}, h("thead", {}, h("tr", {}, headings.map(heading))), h("tbody", {}, rows));
}

export const toggle = (label, options, chosen, onchoose) =>
  h(
    "span.toggle",
    { role: "group", "aria-label": label },
    Object.entries(options).map(([value, text]) =>
      button(text, () => onchoose(value), { "aria-pressed": value === chosen }),
    ),
  );
