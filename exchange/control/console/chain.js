// The option chain of one expiration: our best prices beside the away markets', calls left and puts right.

import { change } from "./classes.js";
import { byId, h, patch, reveal } from "./dom.js";
import { cents, count, day, delta, parseSeries, volatility } from "./format.js";
import { haltOrResume } from "./staff.js";
import { choose, state } from "./state.js";
import * as ticket from "./ticket.js";
import { button, empty, stateBadge, toggle } from "./widgets.js";

const BOTH_RIGHTS_PX = 760; // a narrower panel shows calls or puts
const ALL_GROUPS_PX = 440; // for each right; with less, the trades or the model's figures are shown
const RIGHTS = { C: "Calls", P: "Puts" };
const ALGORITHMS = { price_time: "price/time", pro_rata: "size pro-rata" };
const MPVS = { penny_all: "$0.01", penny: "$0.01/0.05", nickel: "$0.05/0.10" };

// From the strike outward.
const GROUPS = [
  { title: "BX", headings: ["Size", "Bid", "Ask", "Size"], cells: ours },
  { title: "Away", headings: ["Bid", "Ask"], cells: away },
  { title: "Traded", headings: ["Last", "Vol"], cells: traded },
  { title: "Implied", headings: ["IV %", "Delta"], cells: implied },
];
const OUTER = { Traded: "Last", Implied: "IV" };

const box = byId("chain-body");
let revealed = {};
let outer = "Traded";

export function step(chain, by) {
  if (!chain || !state.series) return;
  const rows = chain.series.filter(({ right }) => right === parseSeries(state.series).right);
  const next = rows[rows.findIndex(({ series }) => series === state.series) + by];
  if (next) choose({ series: next.series });
}

export function turn(chain, right) {
  const series = state.series?.replace(/[CP](?=\d{8}$)/, right);
  const rows = chain?.series.filter((each) => each.right === right) ?? [];
  const row = rows.find((each) => each.series === series) ?? rows[0];
  if (row) choose({ series: row.series });
}

export function render(chain) {
  const right = state.series ? parseSeries(state.series).right : "C";
  const rights = box.offsetWidth >= BOTH_RIGHTS_PX ? ["C", "P"] : [right];
  const long = chain.series.some(({ bbo, abbo }) => (bbo.ask ?? abbo.ask)?.length > 5);
  const fits = box.offsetWidth >= (ALL_GROUPS_PX + (long ? 70 : 0)) * rights.length;
  const groups = GROUPS.filter(({ title }) => fits || title === outer || !(title in OUTER));
  patch(byId("chain-head"), heading(chain, rights, fits));
  patch(byId("expirations"), chain.expirations.map(expirationTab));
  patch(box, chain.series.length ? grid(chain, rights, groups) : empty(`${chain.symbol} has no series.`));

  const now = { page: `${chain.symbol} ${chain.expiration} ${rights.length}`, series: state.series };
  if (now.page !== revealed.page)
    reveal(byId("expirations"), byId("expirations").querySelector("[aria-pressed=true]"));
  if (now.page !== revealed.page || now.series !== revealed.series) {
    reveal(box, box.querySelector(".chosen"), now.page !== revealed.page);
  }
  revealed = now;
}

function heading(chain, rights, fits) {
  const { algorithm, mpv, lmm } = state.venue.classes.find(({ symbol }) => symbol === chain.symbol) ?? {};
  const terms = [ALGORITHMS[algorithm], MPVS[mpv], lmm ? `LMM ${lmm}` : "no LMM"];
  return [
    h("h2.large", {}, chain.symbol),
    h("span.large.figure", {}, chain.price),
    change(chain),
    stateBadge(chain.state),
    h("span.dim.terms", {}, terms.join(" · ")),
    !fits && toggle("Outer columns", OUTER, outer, showOuter),
    rights.length === 1 && toggle("Right", RIGHTS, rights[0], (right) => turn(chain, right)),
    button(chain.state === "halted" ? "Resume…" : "Halt…", () => haltOrResume(chain)),
  ];
}

function showOuter(title) {
  outer = title;
  choose();
}

const expirationTab = (expiration) =>
  button(day(expiration), () => choose({ expiration }), {
    key: expiration,
    tabindex: -1,
    "aria-pressed": expiration === state.expiration,
  });

function grid(chain, rights, shown) {
  const across = (strike, side) =>
    rights.length === 1
      ? [strike, side(rights[0], shown)]
      : [side("C", shown.toReversed()), strike, side("P", shown)];
  const titles = (right, groups) =>
    groups.map(({ title, headings }) =>
      h(
        "th.first",
        { colspan: headings.length },
        title === "BX" ? h("b", {}, `BX ${RIGHTS[right].toLowerCase()}`) : title,
      ),
    );
  const headings = (_, groups) =>
    groups.map((group) =>
      group.headings.map((text, index) => h("th", { class: !index && "first", scope: "col" }, text)),
    );

  const lines = new Map(); // adjusted series have lines of their own
  for (const row of chain.series) {
    const key = `${parseSeries(row.series).root} ${row.strike}`;
    lines.set(key, { ...lines.get(key), [row.right]: row });
  }
  const line = ([key, pair]) => {
    const [root, strike] = key.split(" ");
    const label = [root !== chain.symbol && h("small", {}, `${root} `), strike.replace(/\.00$/, "")];
    const side = (right, groups) => groups.map((group) => cells(group, pair[right], chain));
    return h("tr", { key }, across(h("th.strike", { scope: "row" }, label), side));
  };
  return h(
    "table",
    { key: `${chain.symbol} ${chain.expiration} ${rights}` },
    h(
      "thead",
      {},
      h("tr.groups", {}, across(h("th.strike"), titles)),
      h("tr", {}, across(h("th.strike", {}, "Strike"), headings)),
    ),
    h("tbody", {}, [...lines].map(line)),
  );
}

function cells(group, row, chain) {
  if (!row) return h("td.first", { colspan: group.headings.length });
  const inTheMoney = (cents(chain.price) - cents(row.strike)) * (row.right === "C" ? 1 : -1) > 0;
  return group.cells(row).map(({ text, tone, side, title, flash }, index) =>
    h(
      "td",
      {
        class: [tone, !index && "first", inTheMoney && "itm", row.series === state.series && "chosen"].flat(),
        title,
        flash,
        onclick() {
          choose({ series: row.series });
          if (side && text) ticket.load(side === "ask" ? "buy" : "sell", text);
        },
      },
      text,
    ),
  );
}

// Whether `mine` is at least as good as `theirs`, and so is the national best.
function leads(side, mine, theirs) {
  return (
    mine[side] &&
    (!theirs[side] || (cents(mine[side]) - cents(theirs[side])) * (side === "bid" ? 1 : -1) >= 0)
  );
}

function ours({ bbo, abbo }) {
  const size = (side) => ({ text: bbo[side] && bbo[`${side}_size`], tone: "dim" });
  const price = (side) => ({
    text: bbo[side],
    side,
    flash: bbo[side],
    tone: [
      side === "bid" ? "buy" : "sell",
      leads(side, bbo, abbo) && "best",
      bbo.not_firm === side && "not-firm",
    ],
    title: bbo.not_firm === side ? "Not firm" : null,
  });
  return [size("bid"), price("bid"), price("ask"), size("ask")];
}

function away({ bbo, abbo }) {
  return ["bid", "ask"].map((side) => ({
    text: abbo[side],
    side,
    tone: abbo[side] && !leads(side, bbo, abbo) ? "best" : "dim",
    title: abbo[side] && `${count(abbo[`${side}_size`])} at the away markets`,
  }));
}

function implied(row) {
  return [volatility(row), delta(row)].map((text) => ({ text, tone: "dim" }));
}

function traded({ last, volume }) {
  return [
    { text: last, flash: volume },
    { text: volume ? count(volume) : null, tone: "dim" },
  ];
}
