// An order's explanation, and a market maker's, in a drawer that follows the story while it is open.

import { get, path } from "./api.js";
import { ask, choice, field, openSheet } from "./dialogs.js";
import { h, patch } from "./dom.js";
import { seriesName } from "./format.js";
import { poll } from "./poll.js";
import { state } from "./state.js";
import { empty, link } from "./widgets.js";

const EVERY_MS = 2000;

export function orderLink(order, text = `#${order.order_id}`, props = {}) {
  const title = `Explain order ${order.order_id ?? order.cl_ord_id}`;
  return link(text, () => explainOrder(order), { title, ...props });
}

export function explainOrder({ order_id, cl_ord_id, login, port }) {
  // Padded as it is on the wire, a client id cannot be taken for an exchange id.
  follow("Explanation", storyPath(order_id ?? cl_ord_id.padEnd(16), login, port), orderStory);
}

export function askWhichOrder() {
  ask({
    title: "Explain an order",
    text: "Give the exchange's order id, or the client's.",
    fields: [
      field("Order", "order_id", { required: true, maxlength: 20 }),
      choice("Login", "login", [["", "Any"], ...state.logins.map(({ login }) => [login, login])]),
    ],
    verb: "Explain",
    async act({ order_id, login }) {
      const story = await get(storyPath(order_id.trim(), login));
      setTimeout(explainOrder, 0, story); // once this dialog has given the focus back
    },
  });
}

export function explainQuotes(participant) {
  follow(`${participant}'s quotes, newest first`, path`participants/${participant}/explain`, ({ steps }) =>
    steps.length
      ? timeline(steps.toReversed())
      : empty("None has been purged, removed or re-priced in this session."),
  );
}

const storyPath = (name, login, port) =>
  path`orders/${name}/explain` + (login ? path`?login=${login}` + (port ? path`&protocol=${port}` : "") : "");

function follow(title, where, draw) {
  const dialog = openSheet(title, "drawer");
  const body = dialog.querySelector(".body");
  const { session } = state.clock;
  const polling = poll(async () => {
    if (state.clock.session !== session) return; // ids start again, so the same one may be another order's
    try {
      patch(body, draw(await get(where)));
    } catch (error) {
      if (!body.querySelector("ol")) patch(body, h("p.problem", {}, error.message));
    }
  }, EVERY_MS);
  dialog.addEventListener("close", polling.stop);
}

function orderStory(story) {
  const facts = {
    Order: story.order_id ?? "rejected",
    "Client id": story.cl_ord_id,
    Login: story.login,
    Series: story.series && seriesName(story.series),
  };
  const known = Object.entries(facts).filter(([, value]) => value);
  return [
    h(
      "dl.facts",
      {},
      known.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
    ),
    timeline(story.steps),
  ];
}

const timeline = (steps) =>
  h(
    "ol.steps",
    {},
    steps.map(({ time, text, paragraph }) =>
      h(
        "li",
        {},
        h("time", {}, time.slice(0, 12)),
        h("div", {}, h("p", {}, text), paragraph && h("cite", {}, paragraph)),
      ),
    ),
  );
