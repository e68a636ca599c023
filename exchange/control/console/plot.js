// Draws prices against time: stepped lines, and trades as dots above their volume. Times are in seconds.

import { h } from "./dom.js";
import { dollars, timeOfDay } from "./format.js";

const MARGIN = { top: 24, right: 54, bottom: 20, left: 10 };
const VOLUME_PX = 22;
const LEAST_SPAN = 30;
const PRICE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((power) => [power, 2 * power, 5 * power]);
const TIME_STEPS = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400];

// Gives null if there is nothing to draw.
export function plot({ width, height, lines, dots, end: now, span }) {
  const last = Math.max(now, dots.at(-1)?.time ?? 0);
  const first = Math.min(dots[0]?.time ?? last, ...lines.map(({ samples }) => samples[0]?.[0] ?? last));
  // A short history begins at the left, so that the prices in force are lines and not specks at the right.
  const start = Math.max(first - 1, last - span);
  const end = Math.max(last, start + LEAST_SPAN);
  const trades = dots.filter(({ time }) => time >= start);
  const steps = lines.map((line) => ({ ...line, samples: from(start, line.samples) }));
  const prices = [
    ...trades.map(({ price }) => price),
    ...steps.flatMap(({ samples }) => samples.map(([, price]) => price)),
  ];
  const known = prices.filter(Boolean);
  if (!known.length) return null;

  const [low, high] = [Math.max(Math.min(...known) - 1, 0), Math.max(...known) + 1];
  const [right, floor] = [width - MARGIN.right, height - MARGIN.bottom];
  const x = scale(start, end, MARGIN.left, right - 8);
  const y = scale(low, high, floor - (trades.length ? VOLUME_PX : 0) - 4, MARGIN.top);
  const bar = scale(0, Math.max(...trades.map(({ quantity }) => quantity)), 1, VOLUME_PX);
  const keys = [...lines, ...(trades.length ? [{ tone: "trade", label: "trades" }] : [])];

  return h(
    "svg",
    { width, height, role: "img", "aria-label": `Prices from ${dollars(low)} to ${dollars(high)}` },
    ticks(low, high, PRICE_STEPS, height / 36).map((price) => [
      h("path.grid", { d: `M${MARGIN.left} ${y(price)}H${right}` }),
      h("text", { x: right + 6, y: y(price) + 4 }, dollars(price)),
    ]),
    ticks(Math.max(start, 0), end, TIME_STEPS, width / 100)
      .filter((time) => x(time) > 28)
      .map((time) => h("text", { x: x(time), y: height - 6, "text-anchor": "middle" }, timeOfDay(time))),
    h(
      "text",
      { x: MARGIN.left, y: 14 },
      keys.map(({ tone, label }, i) => [h("tspan", { class: tone, dx: i && 12 }, "● "), label]),
    ),
    h("path.volume", {
      d: trades.map(({ time, quantity }) => `M${x(time)} ${floor}v${-bar(quantity)}`).join(""),
    }),
    steps.map(({ tone, samples }) => h("path.line", { class: tone, d: stairs(samples, x, y, right) })),
    trades.map(({ time, price, title }) =>
      h("circle.trade", { cx: x(time), cy: y(price), r: 3 }, h("title", {}, title)),
    ),
  );
}

const scale = (least, most, near, far) => (value) =>
  Math.round(10 * (near + ((value - least) * (far - near)) / (most - least))) / 10;

// The samples from `start` on, beginning with the one that was in force then.
function from(start, samples) {
  const inForce = Math.max(
    samples.findLastIndex(([time]) => time <= start),
    0,
  );
  return samples.slice(inForce).map(([time, price]) => [Math.max(time, start), price]);
}

// A sample with no price leaves a gap.
function stairs(samples, x, y, right) {
  const stair = ([time, price], index) => {
    if (!price) return "";
    const begin = samples[index - 1]?.[1] ? `V${y(price)}` : `M${x(time)} ${y(price)}`;
    return `${begin}H${index + 1 < samples.length ? x(samples[index + 1][0]) : right}`;
  };
  return samples.map(stair).join("");
}

function ticks(least, most, steps, room) {
  const step = steps.find((each) => (most - least) / each <= room) ?? steps.at(-1);
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, index) => (first + index) * step);
}
