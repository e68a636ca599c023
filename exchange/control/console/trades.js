// The latest trades of the class or the series, newest first.

import { getIfThere, path } from "./api.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { count, parseSeries, shortName } from "./format.js";
import { choose, state } from "./state.js";
import { empty, link, list, table, toggle } from "./widgets.js";

const LIMIT = 50;
const panel = byId("trades");
let scope = "class";
let shown = { trades: [] };
let pointedAt = false; // the list holds still, so that a link stays under the pointer

export async function refresh() {
  const name = scope === "class" ? state.symbol : state.series;
  if (pointedAt && name === shown.name) return;
  const where = scope === "class" ? path`classes/${name}` : path`series/${name}`;
  const trades = name && (await getIfThere(`${where}/trades?limit=${LIMIT}`));
  shown = { name, symbol: state.symbol, trades: trades?.reverse() ?? [] };
}

panel.onpointermove = ({ pointerType, target }) =>
  (pointedAt = pointerType === "mouse" && !!target.closest("tbody"));
panel.onpointerleave = () => (pointedAt = false);

export function render() {
  const { trades } = shown;
  const rescope = (value) => {
    scope = value;
    choose();
  };
  patch(
    panel,
    h(
      "header",
      {},
      h("h2", {}, "Trades"),
      pointedAt && h("span.dim", {}, "held under the pointer"),
      h("span.last", {}, toggle("Trades of", { class: "Class", series: "Series" }, scope, rescope)),
    ),
    trades.length
      ? list("Trades", table(["Time", "Series", ">Qty", ">Price", "Buyer", "Seller"], trades.map(row)))
      : empty(`This ${scope} has not traded in this session.`),
  );
}

function row(trade) {
  const { series, market } = trade;
  const { root, expiration } = parseSeries(series);
  const name = `${root === shown.symbol ? "" : `${root} `}${shortName(series, state.clock.date)}`;
  const side = (all) =>
    h("td.parties", {}, all.length ? all.map(party) : h("i.dim", { title: "Routed" }, market));
  return h(
    "tr",
    {
      key: trade.cross_id,
      class: trade.busted && "busted",
      title: `Trade ${trade.cross_id}${trade.busted ? ", busted" : ""}`,
    },
    h("td.dim", {}, trade.time.slice(0, 8)),
    h(
      "td",
      {},
      link(name, () => choose({ expiration, series }), { class: "link quiet", title: series }),
    ),
    h("td.figure", {}, count(trade.quantity)),
    h("td.figure", { class: trade.taker }, trade.price),
    side(trade.buyers),
    side(trade.sellers),
  );
}

function party(each) {
  const { participant, order_id, quantity } = each;
  return order_id
    ? orderLink(each, participant, { title: `${count(quantity)} contracts; explain order ${order_id}` })
    : h("span", { title: `${count(quantity)} contracts` }, participant);
}
