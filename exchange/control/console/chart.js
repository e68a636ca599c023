// The price chart. Trades come from the server; the NBBO and the underlying are as this tab has seen them.

import { getIfThere, path } from "./api.js";
import { byId, h, patch } from "./dom.js";
import { cents, count, nationalBest, seconds } from "./format.js";
import { plot } from "./plot.js";
import { choose, state } from "./state.js";
import { empty, toggle } from "./widgets.js";

const MOST_TRADES = 500;
const MOST_SAMPLES = 1200; // of one line
const SPANS = { "5 min": 300, "1 h": 3600, All: Infinity };

const seen = new Map(); // [time, price] at each change, by what the price is of
let seenChain = null;
let history = { trades: [] };
let subject = "series";
let span = "All";

export function forget() {
  seen.clear();
  history = { trades: [] };
}

// The evening before a session counts as its midnight.
const now = () => (state.clock.now.startsWith(state.clock.date) ? seconds(state.clock.time) : 0);

export async function refresh(summaries, chain, row) {
  const page = `${chain.symbol} ${chain.expiration}`;
  if (page !== seenChain) for (const name of seen.keys()) if (name.includes(" ")) seen.delete(name);
  seenChain = page;
  for (const { symbol, price } of summaries) sample(symbol, price);
  for (const each of chain.series) {
    for (const [side, price] of Object.entries(nationalBest(each))) sample(`${each.series} ${side}`, price);
  }
  const { series, volume } = row ?? {};
  if (series === history.series && volume === history.volume) return;
  const trades = (volume && (await getIfThere(path`series/${series}/trades?limit=${MOST_TRADES}`))) || [];
  history = { series, volume, trades: trades.filter(({ busted, market }) => !busted && !market) };
}

function sample(name, price) {
  const value = price && cents(price);
  if (!seen.has(name)) seen.set(name, []);
  const samples = seen.get(name);
  if (samples.at(-1)?.[1] !== value) samples.push([now(), value]);
  if (samples.length > MOST_SAMPLES) samples.shift();
}

export function render() {
  const set = (change) => (value) => {
    change(value);
    choose();
  };
  const spans = Object.fromEntries(Object.keys(SPANS).map((name) => [name, name]));
  patch(
    byId("chart-head"),
    h("h2", {}, "Chart"),
    toggle(
      "Chart of",
      { series: "Series", underlying: "Underlying" },
      subject,
      set((value) => (subject = value)),
    ),
    h(
      "span.last",
      {},
      toggle(
        "Time shown",
        spans,
        span,
        set((value) => (span = value)),
      ),
    ),
  );
  const line = (name, tone, label) => ({ tone, label, samples: seen.get(name) ?? [] });
  const lines =
    subject === "series"
      ? [
          line(`${history.series} ask`, "sell", "national offer"),
          line(`${history.series} bid`, "buy", "national bid"),
        ]
      : [line(state.symbol, "accent", state.symbol)];
  const dots = (subject === "series" ? history.trades : []).map(({ time, price, quantity }) => ({
    time: seconds(time),
    price: cents(price),
    quantity,
    title: `${time.slice(0, 12)}: ${count(quantity)} at ${price}`,
  }));
  const box = byId("plot");
  const size = { width: box.clientWidth, height: box.clientHeight };
  patch(
    box,
    plot({ ...size, lines, dots, end: now(), span: SPANS[span] }) ?? empty("No trade or quote to draw."),
  );
}
