// The positions view: what a login's firms hold and have made in this session, and their fills.

import { account, accounts } from "./accounts.js";
import { get, path } from "./api.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { count, parseSeries, shortName, signed, words } from "./format.js";
import { choose, state } from "./state.js";
import { empty, link, list, profit, table } from "./widgets.js";

const MOST_ROWS = 500;
const AMOUNTS = { realized: "Realized", unrealized: "Unrealized", total: "Total" };
const FIGURES = ["Bought", "Sold", "Position", "Average", "Mark", ...Object.values(AMOUNTS)];

let shown = null;

export const title = "Positions";
export const keys = [];

export function forget() {
  shown = null;
}

export async function refresh() {
  const { login } = account();
  if (!login) return forget();
  const [held, fills] = await Promise.all([
    get(path`positions?login=${login}`),
    get(path`fills?login=${login}`),
  ]);
  shown = { login, ...held, fills };
}

export function render() {
  const { login } = account();
  const own = shown?.login === login ? shown : null;
  const nothing = empty(
    !login ? "No login in the config can trade." : own ? `${login} has not traded in this session.` : "",
  );
  patch(
    byId("holdings"),
    h(
      "header",
      {},
      h("h2", {}, "Positions"),
      logins(login),
      h("span.dim", {}, "From this session's trades only, before fees"),
      own && h("span.last.totals", {}, Object.entries(AMOUNTS).map((each) => total(own, ...each))),
    ),
    own?.positions.length ? holdings(own.positions) : nothing,
  );
  const headings = ["Time", "Series", "Side", ">Qty", ">Price", "Firm", "Order", "Liquidity"];
  patch(
    byId("fills"),
    h("header", {}, h("h2", {}, "Fills"), h("span.dim", {}, "The latest 100, newest first")),
    own?.fills.length ? list("Fills", table(headings, own.fills.map(fill))) : nothing,
  );
}

const total = (own, name, label) => h("span", {}, h("span.dim", {}, `${label} `), profit(own[name]));

function logins(chosen) {
  const all = accounts();
  const onchange = ({ target }) => choose({ account: all.find(({ login }) => login === target.value).name });
  const names = [...new Set(all.map(({ login }) => login))];
  const options = names.map((value) => h("option", { value, selected: value === chosen }, value));
  return h("select", { key: chosen, "aria-label": "Login", onchange }, options);
}

// Open positions come first.
function holdings(positions) {
  const rows = positions.toSorted((a, b) => !a.position - !b.position).slice(0, MOST_ROWS);
  const more = positions.length - rows.length;
  return list(
    "Positions",
    table(["Series", "Firm", ...FIGURES.map((each) => `>${each}`)], rows.map(holding)),
    more > 0 && empty(`The totals include ${count(more)} more, which bxsim positions lists.`),
  );
}

function holding(each) {
  const { participant, series, position } = each;
  return h(
    "tr",
    { key: `${participant} ${series}` },
    h("td", {}, seriesLink(series)),
    h("td", {}, participant),
    [each.bought, each.sold].map((quantity) => h("td.figure.dim", {}, count(quantity))),
    h("td.figure", { flash: position }, h("b", {}, signed(position))),
    [each.average_price, each.mark].map((price) => h("td.figure", {}, price)),
    Object.keys(AMOUNTS).map((name) => h("td.figure", {}, profit(each[name]))),
  );
}

function fill(each) {
  const { side, busted, market } = each;
  return h(
    "tr",
    { key: each.match_id, class: busted && "busted", title: busted ? "Busted" : null },
    h("td.dim", {}, each.time.slice(0, 8)),
    h("td", {}, seriesLink(each.series)),
    h("td", { class: side }, side === "buy" ? "bought" : "sold"),
    h("td.figure", {}, count(each.quantity)),
    h("td.figure", {}, each.price),
    h("td", {}, each.participant),
    h("td", {}, each.order_id ? orderLink(each, each.cl_ord_id) : h("span.dim", {}, "quote or sweep")),
    h("td.dim", {}, market ? `routed to ${market}` : words(each.liquidity)),
  );
}

// An adjusted series' root is usually its class's symbol and a digit.
function seriesLink(series) {
  const { root, expiration } = parseSeries(series);
  const symbols = state.venue.classes.map(({ symbol }) => symbol);
  const symbol = symbols.includes(root) ? root : symbols.find((each) => each === root.replace(/\d+$/, ""));
  const name = `${root} ${shortName(series, state.clock.date)}`;
  const show = () => choose({ view: "market", symbol, expiration, series });
  return symbol ? link(name, show, { class: "link quiet", title: series }) : name;
}
