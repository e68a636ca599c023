// The API's values as people read them. Prices stay the API's strings; cents are for comparing and drawing.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const OCC = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;

export const CAPACITIES = {
  public_customer: "Customer",
  professional: "Professional",
  firm: "Firm",
  market_maker: "Market maker",
  away_market_maker: "Away maker",
  broker_dealer_customer: "BD customer",
  broker_dealer_firm: "BD firm",
  joint_back_office: "Joint back office",
};

export const cents = (price) => Math.round(Number(price) * 100);
export const dollars = (amount) => (amount / 100).toFixed(2);
export const count = (number) => number.toLocaleString("en-US");
export const signed = (number) => `${number > 0 ? "+" : number < 0 ? "−" : ""}${count(Math.abs(number))}`;
export const words = (name) => name.replaceAll("_", " ");
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

// A profit or a loss in dollars, such as −$1,234.50.
export function money(amount) {
  const [whole, fraction] = amount.replace("-", "").split(".");
  const sign = amount[0] === "-" ? "−" : Number(amount) ? "+" : "";
  return `${sign}$${count(BigInt(whole))}.${fraction}`;
}

export const volatility = ({ implied_volatility: each }) => each && (each * 100).toFixed(each < 1 ? 1 : 0);
export const delta = (row) => row.delta?.toFixed(2).replace(/^-(?=0\.00)/, "").replace("-", "−");

export const rejection = ({ code, reason }) => `rejected with code ${code}: ${words(reason)}`;

export function seconds(time) {
  const [hour, minute, second] = time.split(":").map(Number);
  return hour * 3600 + minute * 60 + second;
}

export const timeOfDay = (since) => new Date(since * 1000).toISOString().slice(11, 19);

export function day(date) {
  const [year, month, dayOfMonth] = date.split("-");
  return `${MONTHS[month - 1]} ${Number(dayOfMonth)} ’${year.slice(2)}`;
}

export function parseSeries(symbol) {
  const [, root, year, month, dayOfMonth, right, digits] = OCC.exec(symbol);
  return { root, expiration: `20${year}-${month}-${dayOfMonth}`, right, strike: digits / 1000 };
}

// XYZ Jan 15 ’27 100 call
export function seriesName(symbol) {
  const { root, expiration, right, strike } = parseSeries(symbol);
  return `${root} ${day(expiration)} ${strike} ${right === "C" ? "call" : "put"}`;
}

// Jan 15 100C, for a table. It has the year only if it is a year or more away.
export function shortName(symbol, today) {
  const { expiration, right, strike } = parseSeries(symbol);
  const far = expiration >= today.replace(/^\d+/, (year) => Number(year) + 1);
  return `${far ? day(expiration) : day(expiration).slice(0, -4)} ${strike}${right}`;
}

// The national best bid and offer of a row of the chain.
export function nationalBest({ bbo, abbo }) {
  const ranked = (side) => [bbo[side], abbo[side]].filter(Boolean).sort((a, b) => cents(a) - cents(b));
  return { bid: ranked("bid").at(-1) ?? null, ask: ranked("ask")[0] ?? null };
}
