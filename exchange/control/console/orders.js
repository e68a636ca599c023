// The open orders of the ticket's login.

import { account } from "./accounts.js";
import { call, get, path } from "./api.js";
import { ask, choice, field, toast } from "./dialogs.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { count, parseSeries, plural, rejection, seriesName, shortName, words } from "./format.js";
import { choose, state } from "./state.js";
import { button, empty, link, list, table } from "./widgets.js";

const TIFS = { day: "Day", gtc: "GTC", ioc: "IOC", fok: "FOK" };
let open = { count: 0, orders: [], askedAt: 0 };

export const latest = () => open;

export async function refresh() {
  const [{ login }, askedAt] = [account(), performance.now()];
  open = { login, askedAt, ...(login ? await get(path`orders?login=${login}`) : { count: 0, orders: [] }) };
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
      button("Cancel all…", () => cancelAll(login), { class: "last", disabled: !open.count }),
    ),
    orders.length
      ? list("Open orders", table(["Client id", "Open", ""], orders.map(row)))
      : empty(login ? `${login} has no open order.` : "No login in the config can trade."),
  );
}

function row(order) {
  const { order_id, series, side, price, tif, routing } = order;
  const who = order.participant + (order.port === "fix" ? " over FIX" : "");
  const terms = `${who}, ${words(tif)}, ${routing.toUpperCase()}; ${count(order.executed)} executed`;
  const name = `${parseSeries(series).root} ${shortName(series, state.clock.date)}`;
  return h(
    "tr",
    { key: order_id },
    h("td.id", {}, orderLink({ order_id, login: open.login }, order.cl_ord_id)),
    h(
      "td.terms",
      {},
      h("span", { class: side, title: terms }, `${side} ${count(order.open)} at ${price}`),
      " ",
      h("span", { title: series }, name),
    ),
    h(
      "td.figure",
      {},
      order.port !== "fix" && link("Amend", () => amend(order), { "aria-label": `Amend order ${order_id}` }),
      link("Cancel", () => cancel(order_id), { "aria-label": `Cancel order ${order_id}` }),
    ),
  );
}

function amend({ order_id: id, side, series, price, tif, executed, open: left }) {
  const tifs = Object.entries({ [tif]: TIFS[tif] ?? words(tif), ...TIFS });
  const filled = executed ? ` The total includes the ${count(executed)} already executed.` : "";
  const total = { type: "number", min: executed + 1, max: 999999, value: executed + left, required: true };
  const dialog = ask({
    title: `Amend order ${id}`,
    text: `To ${side} ${seriesName(series)}.${filled} A new price or a larger quantity loses time priority, and
      if the exchange rejects the new terms, it cancels the order.`,
    fields: [
      field("New price", "price", { value: price, required: true, autofocus: true }),
      field("Total quantity", "quantity", total),
      choice("New time in force", "tif", tifs, { class: "wide" }),
    ],
    verb: "Amend",
    dismiss: "Leave it",
    async act(given) {
      const terms = { ...given, quantity: Number(given.quantity), tif: given.tif === tif ? null : given.tif };
      const answer = await call("PATCH", path`orders/${id}`, terms);
      choose();
      if (!answer.reject) return amended(id, answer);
      const fate = answer.cancelled ? "is cancelled" : "stands";
      toast(`The amendment was ${rejection(answer.reject)}. Order ${id} ${fate}.`, "bad");
    },
  });
  dialog.querySelector("input").select();
}

function amended(id, { order_id, pending, fills, cancelled, open: size }) {
  if (pending) return `The amendment of order ${id} waits for an away market's answer.`;
  const filled = fills.reduce((sum, { quantity }) => sum + quantity, 0);
  const rest = `${count(size - filled)} ${cancelled ? "cancelled" : "open"}`;
  return `Order ${id} is now order ${order_id}: ${filled ? `${count(filled)} filled, ` : ""}${rest}.`;
}

function cancelAll(login) {
  const { symbol, series } = state;
  const scopes = [
    ["", "In every class"],
    [path`&symbol=${symbol}`, `In ${symbol}`],
    series && [path`&series=${series}`, `In ${seriesName(series)}`],
  ];
  ask({
    title: `Cancel ${login}'s orders?`,
    text: "This is a mass cancel for each of the login's firms. Quotes stay.",
    fields: [choice("Orders", "scope", scopes.filter(Boolean))],
    verb: "Cancel orders",
    dismiss: "Keep them",
    danger: true,
    async act({ scope }) {
      const { cancelled, pending, rejects } = await call("DELETE", path`orders?login=${login}` + scope);
      choose();
      const waiting = pending ? `, and ${count(pending)} waiting for an away market` : "";
      const done = `${plural(cancelled, "order")} cancelled${waiting}.`;
      if (!rejects.length) return done;
      const refused = rejects.map((each) => `The cancel for ${each.participant} was ${rejection(each)}.`);
      throw new Error([done, ...refused].join(" "));
    },
  });
}

async function cancel(id) {
  try {
    const { reject, pending, cancelled } = await call("DELETE", path`orders/${id}`);
    if (reject) toast(`The cancel was ${rejection(reject)}.`, "bad");
    else if (pending && !cancelled) toast(`The cancel of order ${id} waits for an away market's answer.`);
    else toast(`Order ${id} is cancelled.`);
  } catch (error) {
    toast(error.message, "bad");
  }
  choose();
}
