// The open orders of the ticket's login.

import { call, get, path } from "./api.js";
import { toast } from "./dialogs.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { count, parseSeries, shortName, words } from "./format.js";
import { choose, state } from "./state.js";
import { empty, link, list, table } from "./widgets.js";

let open = { count: 0, orders: [] };

export async function refresh(login) {
  open = login ? { login, ...(await get(path`orders?login=${login}`)) } : { count: 0, orders: [] };
}

export function render() {
  const { login, orders } = open;
  const shown = orders.length < open.count ? `newest ${orders.length} of ` : "";
  patch(
    byId("orders"),
    h(
      "header",
      {},
      h("h2", {}, "Open orders"),
      login && h("span.dim", {}, `${login} · ${shown}${count(open.count)}`),
    ),
    orders.length
      ? list("Open orders", table(["Client id", "Series", "Open", ""], orders.map(row)))
      : empty(login ? `${login} has no open order.` : "No login in the config can trade."),
  );
}

function row(order) {
  const { order_id, series, side, price, tif, routing } = order;
  const who = order.participant + (order.port === "fix" ? " over FIX" : "");
  const terms = `${who}, ${words(tif)}, ${routing.toUpperCase()}; ${count(order.executed)} executed`;
  return h(
    "tr",
    { key: order_id },
    h("td.id", {}, orderLink({ order_id, login: open.login }, order.cl_ord_id)),
    h("td", { title: series }, `${parseSeries(series).root} ${shortName(series, state.clock.date)}`),
    h("td", { class: side, title: terms }, `${side} ${count(order.open)} at ${price}`),
    h(
      "td.figure",
      {},
      link("Cancel", () => cancel(order_id), { "aria-label": `Cancel order ${order_id}` }),
    ),
  );
}

async function cancel(id) {
  try {
    const { reject, pending, cancelled } = await call("DELETE", path`orders/${id}`);
    if (reject) toast(`The cancel was rejected with code ${reject.code}: ${words(reject.reason)}.`, "bad");
    else if (pending && !cancelled) toast(`The cancel of order ${id} waits for an away market's answer.`);
    else toast(`Order ${id} is cancelled.`);
  } catch (error) {
    toast(error.message, "bad");
  }
  choose();
}
