// The list of classes, each with its underlying's price.

import { byId, h, patch, reveal } from "./dom.js";
import { cents, count } from "./format.js";
import { choose, state } from "./state.js";
import { button, empty, stateBadge } from "./widgets.js";

const filter = byId("class-filter");
const box = byId("class-list");
let matching = [];
let revealed;

filter.oninput = () => choose();
filter.onkeydown = ({ key }) => {
  if (key !== "Enter" || !matching.length) return;
  const { symbol } =
    matching.find((each) => each.symbol === filter.value.trim().toUpperCase()) ?? matching[0];
  filter.value = "";
  byId("chain-body").focus();
  open(symbol);
};

function open(symbol) {
  choose(symbol === state.symbol ? {} : { symbol, expiration: null, series: null });
}

export function step(summaries, by) {
  const next = summaries[summaries.findIndex(({ symbol }) => symbol === state.symbol) + by];
  if (next) open(next.symbol);
}

export function change({ price, previous_close }) {
  const percent = (100 * (cents(price) - cents(previous_close))) / cents(previous_close);
  const [tone, sign] = percent > 0 ? ["buy", "+"] : percent < 0 ? ["sell", "−"] : ["dim", ""];
  return h(
    "span.figure",
    { class: tone, title: "Since the previous close" },
    `${sign}${Math.abs(percent).toFixed(2)}%`,
  );
}

export function render(summaries) {
  matching = summaries.filter(({ symbol }) => symbol.includes(filter.value.trim().toUpperCase()));
  patch(box, matching.length ? matching.map(entry) : empty("No such class."));
  const now = `${state.symbol} ${box.offsetWidth}`;
  if (now !== revealed) reveal(box, box.querySelector("[aria-pressed=true]"));
  revealed = now;
}

function entry(summary) {
  const { symbol, price, volume } = summary;
  const standing =
    summary.state === "trading"
      ? h("span.dim", { title: "Contracts traded" }, count(volume))
      : stateBadge(summary.state);
  return button(
    [h("b", {}, symbol), h("span.figure", {}, price), standing, change(summary)],
    () => open(symbol),
    {
      key: symbol,
      tabindex: -1,
      "aria-pressed": symbol === state.symbol,
    },
  );
}
