// A series' ladder: each order and quote at its book price, with the away markets' quotes among them.

import { toast } from "./dialogs.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { CAPACITIES, cents, count, delta, seriesName, volatility } from "./format.js";
import { enterQuote } from "./quoting.js";
import { setAwayQuote } from "./staff.js";
import { state } from "./state.js";
import * as ticket from "./ticket.js";
import { badge, button, empty, link } from "./widgets.js";

const MOST_ROWS = 200; // of a side
const TIMERS = { route_timer: "Route Timer", posting_period: "Posting Period" };

// `inChain` is the series' row of the chain.
export function render(book, inChain) {
  if (!book)
    return patch(byId("ladder"), h("header", {}, h("h2", {}, "Ladder")), empty("No series is chosen."));
  const [asks, bids] = [entries(book, "ask"), entries(book, "bid")];
  const largest = Math.max(
    ...[asks, bids].flatMap((side) => side.slice(0, MOST_ROWS).map(({ size }) => size)),
  );
  const rows = (side, all) => [
    ...all.slice(0, MOST_ROWS).map((each) => row(side, each, largest)),
    all.length > MOST_ROWS && h("p.dim", {}, `and ${count(all.length - MOST_ROWS)} more`),
    !all.length && h("p.dim", {}, side === "ask" ? "No offers" : "No bids"),
  ];
  patch(
    byId("ladder"),
    h(
      "header",
      {},
      h("h2", {}, seriesName(book.series)),
      button("Quote…", () => enterQuote(state.symbol, book.series), { class: "last" }),
      button("Away quote…", () => setAwayQuote(book.series)),
    ),
    h(
      "p.symbol",
      {},
      h("code", {}, book.series),
      link("Copy", copySymbol, { "aria-label": "Copy the OCC symbol" }),
      inChain?.implied_volatility &&
        h("span.dim.last", {}, `IV ${volatility(inChain)}% · delta ${delta(inChain)}`),
    ),
    h(
      "div.rung.headings",
      {},
      ["Price", "Size", "Who", "Interest"].map((text) => h("span", {}, text)),
    ),
    h("div.half.asks", { key: book.series, tabindex: -1 }, h("div", {}, rows("ask", asks).reverse())),
    inside(book),
    h("div.half.bids", { key: book.series, tabindex: -1 }, h("div", {}, rows("bid", bids))),
  );
}

// A browser offers its clipboard only to a page on localhost or HTTPS.
async function copySymbol() {
  const symbol = byId("ladder").querySelector("code");
  try {
    await navigator.clipboard.writeText(symbol.textContent);
    toast(`${symbol.textContent} is copied.`);
  } catch {
    getSelection().selectAllChildren(symbol);
    toast("The symbol is selected: copy it with the keyboard.");
  }
}

// Best first. What is held for the opening has no book price, and comes before the rest.
function entries(book, side) {
  const away = Object.entries(book.away)
    .filter(([, quote]) => quote[side])
    .map(([market, quote]) => ({
      kind: "away",
      participant: market,
      book_price: quote[side],
      size: quote[`${side}_size`],
    }));
  const sign = side === "bid" ? -1 : 1;
  const resting = [...book[`${side}s`], ...away].sort(
    (a, b) => sign * (cents(a.book_price) - cents(b.book_price)),
  );
  return [...book.held.filter((each) => each.side === (side === "bid" ? "buy" : "sell")), ...resting];
}

function inside({ bbo, nbbo }) {
  const pair = ({ bid, ask }) => h("b", {}, `${bid ?? "–"} × ${ask ?? "–"}`);
  return h(
    "div.inside",
    {},
    h("span", {}, "BX ", pair(bbo)),
    bbo.not_firm && badge(`${bbo.not_firm} not firm`, "warn"),
    h("span.last", {}, "NBBO ", pair(nbbo)),
  );
}

function row(side, entry, largest) {
  const { kind, participant, size, book_price: price } = entry;
  const tone = kind === "away" ? "dim" : side === "bid" ? "buy" : "sell";
  const onclick = () => price && ticket.load(side === "ask" ? "buy" : "sell", price);
  return h(
    "div.rung",
    { key: entry.order_id ?? `${kind} ${participant}`, class: kind, vars: { share: size / largest } },
    h("span.price", { class: tone, onclick }, price ?? entry.limit ?? "market"),
    h("span.size", {}, count(size)),
    h("span.who", {}, participant),
    h("span.notes", {}, kind === "away" ? "away market" : notes(entry)),
  );
}

function notes(entry) {
  const { book_price: price, display_price: display, limit } = entry;
  return [
    entry.order_id
      ? [orderLink(entry), h("span.dim", {}, CAPACITIES[entry.capacity])]
      : h("span.dim", {}, "quote"),
    !price && badge("held for the opening", "warn"),
    price && display !== price && badge(display ? `hidden, shown at ${display}` : "hidden", "info"),
    price && limit !== price && h("span.dim", {}, limit ? `limit ${limit}` : "market order"),
    entry.away_size > 0 && badge(`${count(entry.away_size)} routed`, "info"),
    entry.timers.map(({ kind, ms_left }) => badge(`${TIMERS[kind]} ${count(ms_left)} ms`, "warn")),
  ];
}
