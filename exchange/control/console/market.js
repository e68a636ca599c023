// The market view: fetches what its panels show, and keeps the chosen class and series valid.

import { get, getIfThere, path } from "./api.js";
import * as chain from "./chain.js";
import * as chart from "./chart.js";
import * as classes from "./classes.js";
import { byId } from "./dom.js";
import { cents, parseSeries } from "./format.js";
import * as ladder from "./ladder.js";
import * as orders from "./orders.js";
import { enterQuote } from "./quoting.js";
import { haltOrResume, setAwayQuote } from "./staff.js";
import { choose, settle, state } from "./state.js";
import * as ticket from "./ticket.js";
import * as trades from "./trades.js";

let summaries = [];
let shown = null; // the chain
let book = null;
let waitingForLife = false; // the page opened before the first quote, and the user has touched nothing yet

for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (waitingForLife = false));

export const title = "Market";
export const keys = [
  {
    keys: ["ArrowUp", "ArrowDown"],
    does: "Lower or higher strike",
    brief: "strike",
    run: (i) => chain.step(shown, i ? 1 : -1),
  },
  {
    keys: ["ArrowLeft", "ArrowRight"],
    does: "Call or put",
    brief: "call, put",
    run: (i) => chain.turn(shown, "CP"[i]),
  },
  { keys: ["[", "]"], does: "Earlier or later expiration", brief: "expiration", run: stepExpiration },
  {
    keys: [",", "."],
    does: "Previous or next class",
    brief: "class",
    run: (i) => classes.step(summaries, i ? 1 : -1),
  },
  { keys: ["/"], does: "Find a class", run: () => byId("class-filter").focus() },
  {
    keys: ["b", "s"],
    does: "Start a buy or a sell in the ticket",
    brief: "buy, sell",
    run: (i) => ticket.start(i ? "sell" : "buy"),
  },
  {
    keys: ["q"],
    does: "Quote the series as a market maker",
    brief: "quote",
    run: () => state.series && enterQuote(state.symbol, state.series),
  },
  { keys: ["h"], does: "Halt or resume the class", brief: "halt", run: () => shown && haltOrResume(shown) },
  {
    keys: ["a"],
    does: "Set an away quote in the series",
    brief: "away quote",
    run: () => state.series && setAwayQuote(state.series),
  },
];

export const forget = chart.forget;

export async function refresh() {
  summaries = await get("chains");
  const first = busiest(summaries);
  if (!summaries.some(({ symbol }) => symbol === state.symbol) || (waitingForLife && isAlive(first))) {
    settle({ symbol: first.symbol, expiration: null, series: null });
    waitingForLife = !isAlive(first);
  }
  const { symbol, expiration } = state;
  const where = path`chains/${symbol}`;
  const found =
    (expiration && (await getIfThere(where + path`?expiration=${expiration}`))) || (await get(where));
  if (symbol !== state.symbol || expiration !== state.expiration) return; // the user has moved on
  const row = found.series.find(({ series }) => series === state.series) ?? nearest(found);
  settle({ expiration: found.expiration, series: row?.series ?? null });
  shown = found;
  [book] = await Promise.all([
    row && getIfThere(path`books/${row.series}`),
    chart.refresh(summaries, found, row),
    trades.refresh(),
    orders.refresh(),
    ticket.refresh(row),
  ]);
}

export function render() {
  if (!shown) return;
  classes.render(summaries);
  chain.render(shown);
  ladder.render(book, shown.series.find(({ series }) => series === book?.series));
  // Until a newly chosen expiration has come, the ticket has no series, and not the one that was left.
  const rows = shown.expiration === state.expiration ? shown.series : [];
  ticket.render(rows.find(({ series }) => series === state.series));
  orders.render();
  chart.render();
  trades.render();
}

const isAlive = ({ volume, quotes }) => volume + quotes > 0;

function busiest(all) {
  const trading = all.filter((each) => each.state === "trading");
  return (trading.length ? trading : all).toSorted((a, b) => b.volume - a.volume || b.quotes - a.quotes)[0];
}

// The series most like the one that was chosen in this class; or else the most traded, whose chart has the most
// to show; or else the call at the money.
function nearest({ series, price }) {
  const [mostTraded] = series.toSorted((a, b) => b.volume - a.volume);
  if (!state.series && mostTraded?.volume) return mostTraded;
  const { strike, right } = state.series ? parseSeries(state.series) : { strike: price, right: "C" };
  const distance = (row) => Math.abs(cents(row.strike) - cents(strike)) + (row.right === right ? 0 : 0.5);
  return series.toSorted((a, b) => distance(a) - distance(b))[0];
}

function stepExpiration(later) {
  if (shown?.symbol !== state.symbol) return;
  const expiration = shown.expirations[shown.expirations.indexOf(state.expiration) + (later ? 1 : -1)];
  if (expiration) choose({ expiration });
}
