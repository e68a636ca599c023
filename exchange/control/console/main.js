// Starts the console: the token, the views, the top bar, and the loop that keeps them fresh.

import { ApiError, get, hasToken, setToken, takeTokenFromLink } from "./api.js";
import * as connections from "./connections.js";
import { ask, field } from "./dialogs.js";
import { byId, h, patch } from "./dom.js";
import { askWhichOrder } from "./explain.js";
import { day } from "./format.js";
import { legend, listen, showKeys } from "./keys.js";
import * as makers from "./makers.js";
import * as market from "./market.js";
import { poll } from "./poll.js";
import * as positions from "./positions.js";
import { advanceClock, stepClock } from "./staff.js";
import { choose, onChoice, state } from "./state.js";
import { button } from "./widgets.js";

const EVERY_MS = 500;
const VENUE_EVERY_MS = 10_000; // an LMM may be appointed

// A view has a `title` and `keys`. It can `refresh` its data, `render` it, and `forget` a session's.
const VIEWS = { market, connections, makers, positions };
const KEYS = [
  {
    keys: ["1", "2", "3", "4"],
    does: "Market, connections, market makers, positions",
    brief: "view",
    run: (index) => choose({ view: Object.keys(VIEWS)[index] }),
  },
  { keys: ["e"], does: "Explain an order by its id", brief: "explain", run: askWhichOrder },
  { keys: ["t"], does: "Advance the manual clock", run: advanceClock },
  { keys: ["?"], does: "Show these keys", brief: "all keys", run: help },
];

let venueAt = -Infinity;
let trouble = "";
let tokenDialog = null;

async function refresh() {
  if (tokenDialog?.open) return;
  if (!hasToken()) return askForToken("It is in the link that the server printed, and in its ready file.");
  try {
    const clock = await get("clock");
    // A server that was started afresh may give its session the same name, but its time has gone back.
    const another = clock.session !== state.clock?.session || clock.now < state.clock.now;
    if (another || trouble || performance.now() - venueAt > VENUE_EVERY_MS) {
      [state.venue, state.logins] = await Promise.all([get("venue"), get("logins")]);
      venueAt = performance.now();
    }
    if (another) for (const view of Object.values(VIEWS)) view.forget();
    else if (trouble) connections.forget(); // a server that resumes a session numbers them afresh
    state.clock = clock;
    await VIEWS[state.view].refresh();
    trouble = "";
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    trouble = `${error.message} What you see may be out of date. Trying again…`;
    if (error.status === 401) {
      trouble = "The server does not know this token.";
      askForToken(
        "The server does not know the token that this tab has. It makes a new one each time it starts.",
      );
    }
  }
  render();
}

function askForToken(why) {
  tokenDialog = ask({
    title: "Enter the token",
    text: why,
    fields: [field("Token, or the whole link", "token", { type: "password", required: true })],
    verb: "Open the console",
    required: true,
    async act({ token }) {
      setToken(token.split("#token=").at(-1));
      try {
        await get("clock");
      } catch (error) {
        throw error.status === 401 ? new ApiError(401, "That is not this server's token.") : error;
      }
    },
  });
}

function render() {
  byId("trouble").hidden = !trouble;
  patch(byId("trouble"), trouble);
  document.body.classList.toggle("stale", trouble !== "");
  if (!state.clock) return;
  const tab = ([view, { title }]) =>
    button(title, () => choose({ view }), { "aria-pressed": view === state.view });
  patch(byId("views"), Object.entries(VIEWS).map(tab));
  patch(byId("clock"), clockBar(state.clock));
  patch(byId("legend"), legend([...VIEWS[state.view].keys, ...KEYS]));
  for (const name of Object.keys(VIEWS)) byId(name).hidden = name !== state.view;
  VIEWS[state.view].render();
}

function clockBar({ clock, now, time, session }) {
  const manual = clock === "manual";
  return [
    h("span.dim.roomy", {}, `Session ${session} · ${clock} clock`),
    h("span.dim.date", {}, day(now.slice(0, 10))),
    h("time", { title: "The market's clock, in Eastern Time" }, manual ? time : time.slice(0, 8)),
    manual && [
      button("+100 ms", () => stepClock(100), { class: "roomy" }),
      button("+1 s", () => stepClock(1000), { class: "roomy" }),
      button("Advance…", advanceClock),
    ],
    button("Explain…", askWhichOrder, { class: "apart" }),
    button("Keys", help, { class: "roomy" }),
  ];
}

function help() {
  showKeys({
    ...Object.fromEntries(Object.values(VIEWS).map(({ title, keys }) => [title, keys])),
    Anywhere: KEYS,
  });
}

if (!(state.view in VIEWS)) state.view = "market";
takeTokenFromLink();
const polling = poll(refresh, EVERY_MS);
onChoice(() => {
  render();
  polling.now();
});
addEventListener("resize", render);
addEventListener("hashchange", () => {
  if (!takeTokenFromLink()) return;
  tokenDialog?.close();
  polling.now();
});
listen(() => (state.clock ? [...VIEWS[state.view].keys, ...KEYS] : []));
