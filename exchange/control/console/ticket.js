// The order ticket. It is always for the chosen series, and takes that series' price when the choice changes.

import { call } from "./api.js";
import { blame } from "./dialogs.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { CAPACITIES, count, nationalBest, seriesName, words } from "./format.js";
import { choose, recall, remember, state } from "./state.js";

const form = byId("ticket-form");
const inputs = form.elements;
let row = null; // the chain's, for the chosen series
let priceIsOurs = true; // until the user gives one
let sending = false;
let answeredIn = null; // the session

const option = ([value, text]) =>
  h("option", { key: value, value, selected: value === recall("account") }, text);
patch(inputs.capacity, Object.entries(CAPACITIES).map(option));

export const login = () => (inputs.login.value || accounts()[0]?.[0])?.split(" ")[0];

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
  if (answeredIn !== state.clock.session) patch(byId("ticket-answer"));
  patch(inputs.login, accounts().map(option));
  patch(byId("ticket-series"), row && seriesName(row.series));
  label();
}

// Brokers come first, since the ticket starts as a customer's order.
function accounts() {
  const makers = new Set(
    state.venue.participants.filter((each) => each.market_maker.length).map(({ id }) => id),
  );
  return state.logins
    .flatMap(({ login, participants }) => participants.map((firm) => [login, firm]))
    .sort(([, one], [, other]) => makers.has(one) - makers.has(other))
    .map((pair) => [pair.join(" "), pair.join(" · ")]);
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
  if (target === inputs.login) {
    remember("account", target.value);
    choose();
  }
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
  let answer;
  try {
    answer = outcome(await call("POST", "orders", order), order.quantity);
    inputs.cl_ord_id.value = "";
  } catch (error) {
    answer = h("span.problem", {}, blame(form, error));
  }
  sending = false;
  answeredIn = state.clock.session;
  patch(byId("ticket-answer"), answer);
  choose();
};

function outcome(answer, quantity) {
  const { order_id, reject, fills, cancelled } = answer;
  const explain = orderLink(answer, "Explain", { tabindex: 0 });
  if (reject)
    return [h("span.problem", {}, `Rejected with code ${reject.code}: ${words(reject.reason)}. `), explain];
  const filled = fills.reduce((sum, fill) => sum + fill.quantity, 0);
  const prices = [...new Set(fills.map(({ price }) => price))];
  const rest = count(quantity - filled);
  const parts = [
    filled > 0 && `${count(filled)} filled at ${prices[0]}${prices.length > 1 ? ` to ${prices.at(-1)}` : ""}`,
    filled < quantity && (cancelled ? `${rest} cancelled (${words(cancelled)})` : `${rest} open`),
  ];
  return [`Order ${order_id} on entry: ${parts.filter(Boolean).join(", ")}. `, explain];
}
