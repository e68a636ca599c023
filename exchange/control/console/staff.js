// Staff's actions. Each asks first, and says what it will do.

import { call, get, path } from "./api.js";
import { ask, choice, field, toast } from "./dialogs.js";
import { day, seriesName } from "./format.js";
import { quoteFields, quoteOf } from "./quoting.js";
import { choose, state } from "./state.js";

const STEPS = { ms: ["ms", 1], seconds: ["ms", 1000], minutes: ["ms", 60_000], "business days": ["days", 1] };

async function act(method, where, body) {
  const answer = await call(method, where, body);
  choose();
  return answer;
}

function confirmPost(question, where, done) {
  ask({ ...question, act: () => act("POST", where).then(() => done) });
}

export function haltOrResume({ symbol, state: now }) {
  if (now === "halted") {
    const text = "The class reopens, with a cross in each series whose book is crossed.";
    const question = { title: `Resume ${symbol}?`, text, verb: "Resume" };
    confirmPost(question, path`classes/${symbol}/resume`, `${symbol} has resumed.`);
  } else {
    const text =
      "Its quotes are purged and its post-only orders are cancelled. " +
      "Its other orders stay, and nothing trades until you resume it.";
    const question = { title: `Halt ${symbol}?`, text, verb: "Halt", danger: true };
    confirmPost(question, path`classes/${symbol}/halt`, `${symbol} is halted.`);
  }
}

export function reenter(id) {
  const text = "This clears the trigger count and every block, for its whole Multi-Trigger group.";
  const question = { title: `Allow ${id} to re-enter?`, text, verb: "Allow re-entry" };
  confirmPost(question, path`participants/${id}/reentry`, `${id} may quote again.`);
}

export function purge(id) {
  const text = "Its quotes are removed in every class, and it must re-enter before it quotes again.";
  const question = { title: `Purge ${id}'s quotes?`, text, verb: "Purge", danger: true };
  confirmPost(question, path`participants/${id}/purge`, `${id}'s quotes are purged.`);
}

export function release(id) {
  const question = {
    title: `Lift ${id}'s kill switch?`,
    text: "It can then enter orders again.",
    verb: "Release",
  };
  confirmPost(question, path`participants/${id}/release`, `${id} is released.`);
}

export function cut({ connection, login, port }) {
  const text = `The ${port.toUpperCase()} connection of ${login || "a client"} ends as if the network had failed.
    If it is the last, the login's settings may cancel its orders or purge its quotes.`;
  const question = { title: `Cut connection ${connection}?`, text, verb: "Cut", danger: true };
  confirmPost(question, path`connections/${connection}/cut`, `Connection ${connection} is cut.`);
}

export async function setAwayQuote(series) {
  let away;
  try {
    ({ away } = await get(path`books/${series}`));
  } catch (error) {
    return toast(error.message, "bad");
  }
  const markets = Object.keys(away);
  if (!markets.length) return toast("The config has no away market.", "bad");
  const dialog = ask({
    title: `Away quote in ${seriesName(series)}`,
    text: "A side with no price, or a size of 0, is empty.",
    fields: [
      choice(
        "Market",
        "market",
        markets.map((name) => [name, name]),
        { class: "wide", onchange: load },
      ),
      quoteFields(),
    ],
    verb: "Set quote",
    async act(given) {
      await act("PUT", path`away/${given.market}/${series}`, quoteOf(given));
      return `${given.market}'s quote is set.`;
    },
  });
  function load() {
    const inputs = dialog.querySelector("form").elements;
    for (const [name, value] of Object.entries(away[inputs.market.value])) inputs[name].value = value || "";
  }
  load();
}

export function advanceClock() {
  if (state.clock.clock !== "manual") {
    return toast("Only the manual clock can be moved: start the server with --clock manual.", "bad");
  }
  ask({
    title: "Advance the clock",
    text: "Every timer, opening and close on the way takes place.",
    fields: [
      field("By", "by", { type: "number", min: 0, value: 1 }),
      choice(
        "Unit",
        "unit",
        Object.keys(STEPS).map((name) => [name, name]),
      ),
      field("Or to a time", "to", { placeholder: "16:00:00" }),
    ],
    verb: "Advance",
    async act({ by, unit, to }) {
      const [key, factor] = STEPS[unit];
      const clock = await act(
        "POST",
        "clock/advance",
        to.trim() ? { to: to.trim() } : { [key]: by * factor },
      );
      return `It is ${clock.time} on ${day(clock.now.slice(0, 10))}.`;
    },
  }).querySelector("select").value = "seconds";
}

export function stepClock(ms) {
  act("POST", "clock/advance", { ms }).catch((error) => toast(error.message, "bad"));
}
