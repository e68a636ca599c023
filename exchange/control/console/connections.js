// The connections view: who is connected, and one connection's latest messages, decoded.

import { get, getIfThere, path } from "./api.js";
import { byId, h, patch } from "./dom.js";
import { orderLink } from "./explain.js";
import { count } from "./format.js";
import { cut } from "./staff.js";
import { choose } from "./state.js";
import { badge, button, empty, link, list, table } from "./widgets.js";

const PORTS = {
  otto: "OTTO", sqf: "SQF", top: "Top", depth: "Depth", fix: "FIX", drop: "Drop",
  cti: "CTI", top_glimpse: "Top Glimpse", depth_glimpse: "Depth Glimpse",
};

let all = [];
let chosen = null; // it stays after its connection has ended, so that its last messages can be read
let messages = [];
let findings = [];
let notes = [];
let auditing = false;
let paused = false;
let filter = "";

export const title = "Connections";
export const keys = [
  { keys: ["ArrowUp", "ArrowDown"], does: "Previous or next connection", brief: "connection", run: step },
  { keys: ["p"], does: "Pause or follow the messages", brief: "pause", run: pause },
  { keys: ["/"], does: "Filter the messages", brief: "filter", run: () => byId("message-filter")?.focus() },
  { keys: ["x"], does: "Cut the connection", brief: "cut", run: () => isOpen() && cut(chosen) },
];

export function forget() {
  chosen = null;
  messages = [];
  findings = [];
  notes = [];
  paused = false;
}

export async function refresh() {
  all = await get("connections");
  chosen = all.find(isChosen) ?? chosen ?? all.find(({ port }) => port === "otto" || port === "fix") ?? all[0];
  if (chosen?.login) audit(chosen);
  if (!isOpen() || paused) return;
  const asked = chosen;
  const latest = await getIfThere(path`connections/${asked.connection}/messages`);
  if (latest && isChosen(asked) && !paused) messages = latest.reverse().map(withSymbols);
}

function withSymbols(each) {
  const named = (field, id) => (id in each.series ? `${field} (${each.series[id]})` : field);
  return { ...each, text: each.text.replace(/\binstrument_id=(\d+)/g, named) };
}

// Not waited for, since the audit may first have a long day to read.
async function audit(asked) {
  if (auditing) return;
  auditing = true;
  const answer = await get(path`connections/${asked.connection}/findings`).catch(() => null);
  auditing = false;
  if (answer && isChosen(asked)) ({ findings, notes } = answer);
}

const isChosen = ({ connection }) => connection === chosen?.connection;
const isOpen = () => all.some(isChosen);

function open(connection) {
  if (isChosen(connection)) return;
  forget();
  chosen = connection;
  choose();
}

function step(down) {
  const next = all[Math.max(all.findIndex(isChosen) + (down ? 1 : -1), 0)];
  if (next) open(next);
  byId("connection-list").querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
}

function pause() {
  paused = !paused;
  choose();
}

export function render() {
  const headings = ["No.", "Port", "Login", "Address", ">Bytes in", ">Bytes out", ">Behind"];
  patch(
    byId("connection-list"),
    h("header", {}, h("h2", {}, "Connections"), h("span.dim", {}, count(all.length))),
    all.length ? list("Connections", table(headings, all.map(row))) : empty("Nobody is connected."),
  );
  patch(
    byId("messages"),
    chosen ? conversation() : [h("header", {}, h("h2", {}, "Messages")), empty("No connection is chosen.")],
  );
}

function row(each) {
  const { connection, behind_bytes: behind } = each;
  return h(
    "tr",
    { key: connection, class: isChosen(each) && "chosen", onclick: () => open(each) },
    h(
      "td",
      {},
      link(connection, null, { "aria-pressed": isChosen(each), "aria-label": `Connection ${connection}` }),
    ),
    h("td", {}, PORTS[each.port]),
    h("td", {}, each.login ? h("b", {}, each.login) : h("span.dim", {}, "not logged in")),
    h("td.dim", {}, each.address),
    h("td.figure", {}, count(each.received)),
    h("td.figure", {}, count(each.sent)),
    h("td.figure", { class: behind ? "warn" : "dim" }, count(behind)),
  );
}

function conversation() {
  const oninput = ({ target }) => {
    filter = target.value.toLowerCase();
    render();
  };
  const shown = messages.filter(({ text }) => text.toLowerCase().includes(filter));
  return [
    h(
      "header",
      {},
      h("h2", {}, `${PORTS[chosen.port]} ${chosen.login ?? ""}`),
      h("span.dim", {}, `connection ${chosen.connection}, newest first`),
      !isOpen() && badge("closed", "bad"),
      h("input.last", {
        id: "message-filter",
        type: "search",
        placeholder: "Filter",
        "aria-label": "Filter",
        value: filter,
        oninput,
      }),
      button(paused ? "Follow" : "Pause", pause, { disabled: !isOpen() }),
      button("Cut…", () => cut(chosen), { disabled: !isOpen() }),
    ),
    findings.length > 0 && h("div.findings", { role: "log", "aria-label": "Findings" }, findings.map(finding)),
    notes.map((note) => h("div.finding", {}, badge("note"), note)),
    shown.length
      ? list("Messages", shown.map(message))
      : empty(messages.length ? "None of the latest messages matches." : "No message yet."),
  ];
}

function finding({ code, severity, count: times, message: text, paragraph, mend }) {
  return h(
    "div.finding",
    { key: `${code} ${severity}` },
    badge(severity, severity === "error" ? "bad" : "warn"),
    h(
      "span",
      {},
      h("b", {}, times > 1 ? `${code}, ${count(times)} times: ` : `${code}: `),
      text,
      h("span.dim", {}, ` ${mend}${paragraph ? ` (${paragraph})` : ""}`),
    ),
  );
}

function message({ direction, text, order_id, cl_ord_id }) {
  const [name] = text.split(" ", 1);
  const aboutAnOrder = (chosen.port === "otto" || chosen.port === "fix") && (order_id || cl_ord_id);
  return h(
    "div.message",
    { key: text, class: direction },
    h("span.direction", { title: direction === "in" ? "From the client" : "To the client" }, direction),
    h("span.text", {}, h("b", {}, name), text.slice(name.length)),
    aboutAnOrder && orderLink({ order_id: order_id || null, cl_ord_id, login: chosen.login, port: chosen.port }, "Explain"),
  );
}
