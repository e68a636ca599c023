// The logins and firms that the user can trade for, and the chosen one.

import { state } from "./state.js";

// Brokers come first, since the ticket starts as a customer's order.
export function accounts() {
  const classes = new Map(state.venue.participants.map(({ id, market_maker }) => [id, market_maker]));
  const quotes = (account) => account.classes.length > 0;
  return state.logins
    .flatMap(({ login, participants }) =>
      participants.map((firm) => ({ name: `${login} ${firm}`, login, firm, classes: classes.get(firm) })),
    )
    .sort((one, other) => quotes(one) - quotes(other));
}

export function account() {
  const all = accounts();
  return all.find(({ name }) => name === state.account) ?? all[0] ?? { name: "" };
}
