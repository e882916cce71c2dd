// Runs before a page's own scripts. It keeps their timers, so that one which is due in a few
// seconds can be run now: late content then comes without a wait, and none is missed.

(() => {
  if (window !== top) return;

  const LONGEST_DELAY = 5000; // longer ones end sessions and open pop-ups
  const SKIPPED_IN_ALL = 6000; // after the page has loaded, and after each scroll or click
  const LEAST_STEP = 10; // so that an animation uses that up in a bounded number of steps

  const { setTimeout, clearTimeout, MessageChannel, Promise } = window;
  const realNow = performance.now.bind(performance);
  const realDate = Date.now;
  const timers = new Map();
  let lastId = 0;
  let skipped = 0;
  let left = 0;
  let requests = 0;

  performance.now = () => realNow() + skipped;
  Date.now = () => realDate() + Math.round(skipped);

  function arm(id, timer) {
    timer.due = realNow() + skipped + timer.delay;
    timer.handle = setTimeout(() => run(id), timer.delay);
    timers.set(id, timer);
    return id;
  }

  function cancel(id) {
    clearTimeout(timers.get(Number(id))?.handle);
    timers.delete(Number(id));
  }

  function run(id) {
    const timer = timers.get(id);
    cancel(id);
    if (timer.repeats) arm(id, timer);
    if (typeof timer.handler === "function") timer.handler.apply(window, timer.args);
    else window.eval(String(timer.handler));
  }

  const schedule =
    (repeats) =>
    (handler, delay, ...args) =>
      arm(++lastId, { handler, args, repeats, delay: Math.max(delay | 0, 0) });
  window.setTimeout = schedule(false);
  window.setInterval = schedule(true);
  window.clearTimeout = window.clearInterval = cancel;

  for (const [owner, name] of [
    [window, "fetch"],
    [XMLHttpRequest.prototype, "send"],
  ]) {
    owner[name] = new Proxy(owner[name], {
      apply(...call) {
        requests += 1;
        return Reflect.apply(...call);
      },
    });
  }

  function earliest() {
    let best = null;
    for (const entry of timers)
      if (entry[1].delay <= LONGEST_DELAY && (!best || entry[1].due < best[1].due)) best = entry;
    return best;
  }

  const nextTask = () =>
    new Promise((resolve) => {
      const channel = new MessageChannel();
      channel.port1.onmessage = resolve;
      channel.port2.postMessage(null);
    });

  // Says whether any has run. It stops at a request, whose time-out may be the next timer.
  async function skip() {
    const asked = () => requests + document.scripts.length;
    const before = asked();
    let hasRun = false;
    for (let next = earliest(); next && asked() === before; next = earliest()) {
      const wait = Math.max(next[1].due - realNow() - skipped, 0);
      if (Math.max(wait, LEAST_STEP) > left) break;
      left -= Math.max(wait, LEAST_STEP);
      skipped += wait;
      hasRun = true;
      try {
        run(next[0]);
      } catch (error) {
        reportError(error);
      }
      await nextTask();
    }
    return hasRun;
  }

  function allow() {
    left = SKIPPED_IN_ALL;
  }

  Object.defineProperty(window, Symbol.for("forager.timers"), {
    value: Object.freeze({ allow, skip }),
  });

  // What the tab's last page has left, and no command of the protocol takes away.
  if (location.protocol.startsWith("http")) {
    window.name = "";
    sessionStorage.clear();
    localStorage.clear();
  }
})();
