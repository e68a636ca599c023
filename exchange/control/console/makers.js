// The market makers view: gauges of each one's thresholds and quoting obligations, and what blocks it.

import { get } from "./api.js";
import { byId, h, patch } from "./dom.js";
import { explainQuotes } from "./explain.js";
import { count, plural } from "./format.js";
import { purge, reenter, release } from "./staff.js";
import { state } from "./state.js";
import { badge, button, empty, list, table } from "./widgets.js";

const REPORT_EVERY_MS = 2000;
const NEAR = 0.75; // of a threshold
const ROLES = { lmm: "As LMM", market_maker: "As market maker" };
const BLOCKS = { reentry_required: "must re-enter", staff_reentry_required: "needs staff re-entry" };
const CAUSES = { no_quote: "no quote", one_side: "one side", too_wide: "too wide", purged: "purged" };

let participants = null;
let report = { at: -Infinity, rows: [] };

export const title = "Market makers";
export const keys = [];

export function forget() {
  report = { at: -Infinity, rows: [] };
}

export async function refresh() {
  const standing = await get("participants");
  if (performance.now() - report.at > REPORT_EVERY_MS) {
    const { date } = state.clock;
    const [days, months] = await Promise.all(
      ["day", "month"].map((each) => get(`reports/obligations?period=${each}`)),
    );
    report = {
      at: performance.now(),
      rows: [...days, ...months].filter(({ period }) => date.startsWith(period)),
    };
  }
  participants = standing.filter((each) => each.classes.length || each.kill_switch);
}

export function render() {
  if (!participants) return;
  patch(
    byId("makers"),
    participants.length ? participants.map(card) : empty("The config has no market maker."),
  );
}

function card({ id, classes, kill_switch, multi_trigger: group }) {
  const rows = report.rows.filter(({ participant }) => participant === id);
  const blocked = classes.filter((each) => each.blocked).length;
  const headings = ["Class", ">Quotes", "Percentage", "Volume", "Quoted today"];
  return h(
    "section.panel.maker",
    { key: id, "aria-label": id },
    h(
      "header",
      {},
      h("h2.large", {}, id),
      kill_switch && badge("kill switch", "bad"),
      group?.reached && badge("Multi-Trigger", "bad"),
      blocked > 0 && badge(`blocked in ${blocked} of ${classes.length}`, "warn"),
      h(
        "span.buttons.last",
        {},
        kill_switch && button("Release…", () => release(id)),
        classes.length > 0 && actions(id),
      ),
    ),
    classes.length > 0
      ? [
          duties(rows, group),
          list(
            `${id}'s classes`,
            table(
              headings,
              classes.map((each) => classRow(each, rows)),
            ),
          ),
        ]
      : empty("Its orders are cancelled, and new ones are rejected."),
  );
}

const actions = (id) => [
  button("Explain", () => explainQuotes(id), { title: "Why its quotes were purged, removed or re-priced" }),
  button("Purge…", () => purge(id)),
  button("Re-entry…", () => reenter(id)),
];

function duties(rows, group) {
  const duty = (row) => {
    const period = row.period === state.clock.date ? "today" : "this month";
    return h(
      "div",
      {},
      h("span.dim", {}, `${ROLES[row.role]}, ${period}`),
      obligation(row, `, needs ${row.required}%`),
    );
  };
  const totals = rows.filter((row) => row.class === "*").sort((a, b) => a.role.localeCompare(b.role));
  return h(
    "div.duties",
    {},
    totals.length
      ? totals.map(duty)
      : h("span.dim", {}, "No open time has counted toward its obligations yet."),
    group &&
      h(
        "div",
        {},
        h("span.dim", {}, `Multi-Trigger of ${group.members.join(", ")}`),
        threshold("Triggers", group.triggers, group.limit, "", group.interval_ms),
      ),
  );
}

function classRow(each, rows) {
  const { symbol, blocked, interval_ms } = each;
  const lmm = rows.some(
    (row) => row.class === symbol && row.role === "lmm" && row.period === state.clock.date,
  );
  const today = rows.find(
    (row) => row.class === symbol && row.period === state.clock.date && (row.role === "lmm") === lmm,
  );
  return h(
    "tr",
    { key: symbol },
    h("td", {}, h("b", {}, symbol), lmm && h("span.dim", {}, " LMM")),
    h("td.figure", {}, count(each.quotes)),
    blocked
      ? h("td", { colspan: 2 }, badge(BLOCKS[blocked], blocked === "reentry_required" ? "warn" : "bad"))
      : [
          h("td", {}, threshold("Percentage", each.percentage, each.percentage_limit, "%", interval_ms)),
          h("td", {}, threshold("Volume", each.volume, each.volume_limit, "", interval_ms)),
        ],
    h("td", {}, today ? obligation(today, "") : h("span.dim", {}, "–")),
  );
}

function threshold(name, value, limit, unit, intervalMs) {
  if (!limit) return h("span.dim", {}, "off");
  const share = value / limit;
  const tone = share >= 1 ? "bad" : share >= NEAR ? "warn" : "accent";
  const title = `${name} in the last ${count(intervalMs)} ms, against the threshold`;
  return gauge(share, tone, title, [count(value), h("span.dim", {}, ` / ${count(limit)}${unit}`)]);
}

// Only the figure over all classes is an obligation, so a class that falls short is a warning.
function obligation(row, against) {
  const short = Number(row.percent) < row.required;
  const tone = row.met === false ? "bad" : short ? "warn" : "good";
  const lost = Object.entries(CAUSES)
    .map(([cause, text]) => [Math.round(row[`${cause}_seconds`]), text])
    .filter(([time]) => time)
    .map(([time, text]) => `${text}: ${plural(time, "second")}`);
  const title = ["Time quoted over time open, summed over the series", ...lost].join("\n");
  const text = [
    h("span", { class: row.met === false && "bad" }, `${row.percent}%`),
    h("span.dim", {}, against),
  ];
  return gauge(row.percent / 100, tone, title, text, row.required / 100);
}

function gauge(share, tone, title, text, mark) {
  const filled = Math.min(share, 1);
  return h(
    "div.gauge",
    { title },
    h(
      "span.track",
      {
        class: tone,
        vars: { share: filled, mark: mark ?? 0 },
        role: "meter",
        "aria-label": title,
        "aria-valuenow": Math.round(100 * filled),
      },
      mark && h("i"),
    ),
    h("span.reading", {}, text),
  );
}
