import { show } from "./dom.js";

const INTERVAL_MS = 1000;

// Call `refresh` each second until `signal` aborts, while the tab is in view. Calls never overlap.
// Returns a function that refreshes at once.
export function poll(signal, refresh) {
  let wake;
  let isStale = false;
  (async () => {
    do {
      isStale = false;
      const trouble = await refresh().then(
        () => "",
        (error) => error.message,
      );
      if (signal.aborted) return;
      showTrouble(trouble);
      do {
        await new Promise((resolve) => {
          wake = resolve;
          setTimeout(resolve, isStale ? 0 : INTERVAL_MS);
        });
      } while (document.hidden && !signal.aborted);
    } while (!signal.aborted);
  })();
  signal.addEventListener("abort", () => showTrouble(""));
  return () => {
    isStale = true;
    wake?.();
  };
}

function showTrouble(cause) {
  show(
    document.getElementById("trouble"),
    cause,
    () => cause && `Cannot update: ${cause}. Trying again…`,
  );
}
