// The order ticket. It is always for the chosen series, and takes that series' price when the choice changes.

import { account, accounts } from "./accounts.js";
import { call, getIfThere, path } from "./api.js";
import { blame } from "./dialogs.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { CAPACITIES, cents, count, nationalBest, seriesName, words } from "./format.js";
import * as orders from "./orders.js";
import { choose, state } from "./state.js";
import { link, profit } from "./widgets.js";

const form = byId("ticket-form");
const inputs = form.elements;
let row = null; // the chain's, for the chosen series
let priceIsOurs = true; // until the user gives one
let sending = false;
let status = null; // of the last order: its `text`, what it was `about`, and the order that it left `resting`
let position = null; // the firm's, in the chosen series

const option = ([value, text]) =>
  h("option", { key: value, value }, text);
patch(inputs.capacity, Object.entries(CAPACITIES).map(option));

export async function refresh(chosen) {
  const { firm } = account();
  const where = firm && chosen && path`positions?participant=${firm}&series=${chosen.series}`;
  position = where && (await getIfThere(where))?.positions[0];
}

export function start(side) {
  inputs.side.value = side;
  if (priceIsOurs) suggestPrice();
  label();
  inputs.quantity.focus();
  inputs.quantity.select();
}

export function load(side, price) {
  inputs.side.value = side;
  inputs.price.value = price;
  priceIsOurs = false;
  label();
}

export function render(chosen) {
  const changed = chosen?.series !== row?.series;
  row = chosen;
  if (changed) suggestPrice();
  patch(inputs.login, accounts().map(({ name, login, firm }) => option([name, `${login} · ${firm}`])));
  if (inputs.login.value !== account().name) inputs.login.value = account().name;
  showStatus();
  showPosition();
  patch(byId("ticket-series"), row && seriesName(row.series));
  label();
}

const subject = () => `${state.clock.session} ${account().name} ${state.series}`;

// The status goes with its session, firm and series, and follows an order for as long as it rests.
function showStatus() {
  if (status?.about !== subject()) status = null;
  const { askedAt, orders: open, count: all } = orders.latest();
  if (status?.resting && askedAt > status.at) {
    const { answer, left } = status.resting;
    const now = open.find(({ order_id }) => order_id === answer.order_id);
    const story = explain(answer);
    if (!now && open.length < all) status = null; // it may be among the older ones
    else if (!now) status = { about: status.about, text: [`Order ${answer.order_id} is no longer open. `, story] };
    else if (now.open !== left)
      status.text = [`Order ${now.order_id}: ${count(now.executed)} filled, ${count(now.open)} open. `, story];
  }
  patch(byId("ticket-answer"), status?.text);
}

function showPosition() {
  const own = position?.series === row?.series && position?.participant === account().firm && position;
  const held = own && (own.position ? `${own.position > 0 ? "long" : "short"} ${count(Math.abs(own.position))}` : "flat");
  const title = "The firm's position in the series, and its profit or loss, in this session";
  const show = () => choose({ view: "positions" });
  patch(byId("ticket-position"), own && [link(held, show, { title, tabindex: 0 }), " ", profit(own.total)]);
}

// The price that would trade at once.
function suggestPrice() {
  inputs.price.value = (row && nationalBest(row)[inputs.side.value === "buy" ? "ask" : "bid"]) ?? "";
  priceIsOurs = true;
}

function label() {
  const { side, quantity, price } = inputs;
  const send = byId("ticket-send");
  patch(
    send,
    `${side.value === "buy" ? "Buy" : "Sell"} ${quantity.value}${price.value && ` at ${price.value}`}`,
  );
  send.className = `primary ${side.value}`;
  send.disabled = !row;
}

form.oninput = ({ target }) => {
  if (target === inputs.price) priceIsOurs = false;
  if (target.name === "side" && priceIsOurs) suggestPrice();
  if (target === inputs.login) choose({ account: target.value });
  else if (status && !status.resting) status = null; // it was about other terms
  showStatus();
  label();
};

form.onkeydown = (event) => {
  if (event.key === "Enter" && event.repeat) event.preventDefault(); // a held key sends one order
};

form.onsubmit = async (event) => {
  event.preventDefault();
  if (sending || !row) return;
  sending = true;
  const given = Object.fromEntries(new FormData(form));
  const [name, participant] = given.login.split(" ");
  const order = {
    ...given,
    login: name,
    participant,
    series: row.series,
    quantity: Number(given.quantity),
    min_quantity: Number(given.min_quantity),
    iso: "iso" in given,
    to_close: "to_close" in given,
    cl_ord_id: given.cl_ord_id || null,
  };
  const [about, away] = [subject(), row.abbo];
  try {
    const answer = await call("POST", "orders", order);
    status = { about, at: performance.now(), ...outcome(answer, order, away) };
    inputs.cl_ord_id.value = "";
  } catch (error) {
    status = { about, text: h("span.problem", {}, blame(form, error)) };
  }
  sending = false;
  choose();
};

const explain = (answer) => orderLink(answer, "Explain", { tabindex: 0 });

function outcome(answer, order, away) {
  const { order_id, reject, fills, cancelled } = answer;
  if (reject) {
    const problem = `Rejected with code ${reject.code}: ${words(reject.reason)}. `;
    return { text: [h("span.problem", {}, problem), explain(answer)] };
  }
  const filled = fills.reduce((sum, fill) => sum + fill.quantity, 0);
  const prices = [...new Set(fills.map(({ price }) => price))];
  const left = order.quantity - filled;
  const parts = [
    filled > 0 && `${count(filled)} filled at ${prices[0]}${prices.length > 1 ? ` to ${prices.at(-1)}` : ""}`,
    left > 0 && `${count(left)} ${cancelled ? `cancelled (${words(cancelled)})` : "open"}`,
  ];
  const resting = left > 0 && !cancelled && { answer, left };
  const text = `Order ${order_id} on entry: ${parts.filter(Boolean).join(", ")}. `;
  return { resting, text: [text, resting && mayNotRoute(order, away), explain(answer)] };
}

function mayNotRoute({ side, price, routing, iso }, away) {
  const [theirs, sign] = side === "buy" ? [away.ask, 1] : [away.bid, -1];
  const reaches = theirs && !(sign * (cents(price) - cents(theirs)) < 0); // "market" is no number
  return reaches && routing === "dnr" && !iso && `It may not route to ${theirs} away, as SEEK would. `;
}
