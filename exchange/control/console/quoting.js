// A market maker's quote, and the fields that an away market's quote has too.

import { account, accounts } from "./accounts.js";
import { call, get, path } from "./api.js";
import { ask, choice, field, toast } from "./dialogs.js";
import { h } from "./dom.js";
import { count, rejection, seriesName } from "./format.js";
import { choose } from "./state.js";

const SIZE = { type: "number", min: 0, max: 999999 };
const SIDES = ["bid", "ask"];
let lastUsed = null;

export const quoteFields = () => [
  field("Bid", "bid", { inputmode: "decimal", autofocus: true }),
  field("Bid size", "bid_size", SIZE),
  field("Ask", "ask", { inputmode: "decimal" }),
  field("Ask size", "ask_size", SIZE),
];

export function quoteOf(given) {
  const quote = {};
  for (const side of SIDES.filter((each) => given[each].trim())) {
    quote[side] = given[side].trim();
    quote[`${side}_size`] = given[`${side}_size`] ? Number(given[`${side}_size`]) : null;
  }
  return quote;
}

export async function enterQuote(symbol, series) {
  const rank = ({ name, login }) => (name === lastUsed ? 0 : login === account().login ? 1 : 2);
  const makers = accounts()
    .filter(({ classes }) => classes.includes(symbol))
    .sort((one, other) => rank(one) - rank(other));
  if (!makers.length) return toast(`No login has a market maker in ${symbol}.`, "bad");
  let book;
  try {
    book = await get(path`books/${series}`);
  } catch (error) {
    return toast(error.message, "bad");
  }
  const options = makers.map(({ name, login, firm }) => [name, `${login} · ${firm}`]);
  const dialog = ask({
    title: `Quote ${seriesName(series)}`,
    text: "It replaces the market maker's quote. A side with no price is empty, so leave both out to remove it.",
    fields: [
      choice("Login and market maker", "maker", options, { class: "wide", onchange: load }),
      quoteFields(),
      h(
        "div.flags.wide",
        {},
        h("label", {}, h("input", { type: "checkbox", name: "reentry" }), "Re-enter after a purge"),
      ),
    ],
    verb: "Send quote",
    async act(given) {
      const [login, participant] = (lastUsed = given.maker).split(" ");
      const quote = { login, participant, reentry: "reentry" in given, ...quoteOf(given) };
      const { reject, fills } = await call("PUT", path`quotes/${series}`, quote);
      choose();
      if (reject) throw new Error(`The quote was ${rejection(reject)}.`);
      const traded = fills.reduce((sum, { quantity }) => sum + quantity, 0);
      const done = quote.bid_size || quote.ask_size ? "set" : "removed";
      return `${participant}'s quote is ${done}${traded ? `, and ${count(traded)} traded at once` : ""}.`;
    },
  });
  function load() {
    const inputs = dialog.querySelector("form").elements;
    const [, firm] = inputs.maker.value.split(" ");
    for (const side of SIDES) {
      const own = book[`${side}s`].find(({ kind, participant }) => kind === "quote" && participant === firm);
      inputs[side].value = own?.limit ?? "";
      inputs[`${side}_size`].value = own?.size ?? "";
    }
  }
  load();
}
