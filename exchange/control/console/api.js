// The control API, and its token. The token lasts as long as the tab.

import { recall, remember } from "./state.js";

const PATIENCE_MS = 10_000; // for a GET; an action, such as a long advance, may take any time

let token = recall("token") ?? "";

export class ApiError extends Error {
  constructor(status, message, field = null) {
    super(message);
    this.status = status; // 0 if there was no answer
    this.field = field;
  }
}

export const hasToken = () => token !== "";

export function setToken(text) {
  token = text.trim();
  remember("token", token);
}

// Takes the token from the link, and takes it out of the address bar and the history.
export function takeTokenFromLink() {
  const given = /^#token=(.+)/.exec(location.hash)?.[1];
  if (!given) return false;
  try {
    setToken(decodeURIComponent(given));
  } catch {
    setToken(given);
  }
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

// path`books/${series}` escapes what is put in.
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export const get = (where) => call("GET", where);

export async function call(method, where, body) {
  let response, text;
  try {
    response = await fetch(`api/${where}`, {
      method,
      headers: { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(token))}` },
      body: body && JSON.stringify(body),
      cache: "no-store",
      signal: method === "GET" ? AbortSignal.timeout(PATIENCE_MS) : null,
    });
    text = await response.text();
  } catch {
    const doubt = method === "GET" ? "" : " It may have acted all the same, so look before you try again.";
    throw new ApiError(0, `The server did not answer.${doubt}`);
  }
  let content;
  try {
    content = JSON.parse(text);
  } catch {
    throw new ApiError(response.status, `The server's answer could not be read (status ${response.status}).`);
  }
  if (response.ok) return content;
  const { error = `status ${response.status}`, field } = content;
  const problem = field ? error.replace(`${field}: `, "") : error;
  throw new ApiError(response.status, `${problem[0].toUpperCase()}${problem.slice(1)}.`, field);
}

// For something that may have gone since it was last listed.
export async function getIfThere(where) {
  try {
    return await get(where);
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}
