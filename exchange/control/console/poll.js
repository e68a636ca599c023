// Repeats a refresh, one at a time, and not while the tab is hidden.

const REST = 4; // times as long as the refresh took, so that a busy server is asked less often
const LONGEST_MS = 10_000;

export function poll(refresh, everyMs) {
  let timer;
  let running = false;
  let again = false;
  let stopped = false;

  async function now() {
    clearTimeout(timer);
    again = running;
    if (running || stopped || document.hidden) return;
    running = true;
    const began = performance.now();
    try {
      await refresh();
    } finally {
      running = false;
      const rest = Math.min(Math.max(everyMs, REST * (performance.now() - began)), LONGEST_MS);
      timer = setTimeout(now, again ? 0 : rest);
    }
  }

  function stop() {
    stopped = true;
    document.removeEventListener("visibilitychange", now);
  }

  document.addEventListener("visibilitychange", now);
  now();
  return { now, stop };
}
