// What every view shares, and what the tab remembers across a reload.

export const state = {
  clock: null,
  venue: null,
  logins: [],
  view: recall("view") ?? "market",
  symbol: recall("symbol"), // the chosen class
  expiration: recall("expiration"),
  series: recall("series"),
  account: recall("account"), // a login and one of its firms, with a space between
};

const listeners = [];

// Changes what the user has chosen. The page is drawn again at once, and refreshed from the server.
export function choose(choices = {}) {
  settle(choices);
  for (const listener of listeners) listener();
}

// The same during a refresh, which will draw the page itself.
export function settle(choices) {
  Object.assign(state, choices);
  for (const [name, value] of Object.entries(choices)) remember(name, value);
}

export const onChoice = (listener) => listeners.push(listener);

// A browser may be set to refuse storage. The console then forgets on a reload.
export function recall(name) {
  try {
    return sessionStorage.getItem(`bxsim.${name}`) || null;
  } catch {
    return null;
  }
}

export function remember(name, value) {
  try {
    sessionStorage.setItem(`bxsim.${name}`, value ?? "");
  } catch {}
}
