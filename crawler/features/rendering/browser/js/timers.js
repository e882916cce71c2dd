// Keeps a page's clock and its timers. One that is due in a few seconds can then be run now, so
// late content comes without a wait. And the clock can be stopped while the page waits for us.

const timers = (() => {
  const LONGEST_DELAY = 5000; // longer ones end sessions and open pop-ups
  const SKIPPED_IN_ALL = 6000; // after the page has loaded, and after each scroll or click
  const WAITED_IN_ALL = 5000; // likewise, in real time, for its work
  const LEAST_STEP = 10; // so that an animation uses that up in a bounded number of steps
  const SKIPPED_AT_ONCE = 100; // the reader then looks for other requests, as by import()
  const LEAST_TIMEOUT = 250;
  const GRACE = 50; // of real time for a time-out, in case it guards work that is not counted
  const CREEP = 0.5; // of a stopped clock at each reading, for a loop that waits for it

  const { setTimeout, clearTimeout, MessageChannel, Promise } = window;
  const startDate = Date.now() - realNow();
  const armed = new Map();
  let [lastId, requests] = [0, 0];
  let [elapsed, readAt, skipped, isStopped] = [0, 0, 0, false];
  let [left, longest, waitsUntil] = [0, LONGEST_DELAY, 0];

  // The real time, less that for which the clock was stopped.
  function running() {
    const passed = realNow() - readAt;
    readAt += passed;
    elapsed += isStopped ? Math.min(passed, CREEP) : passed;
    return elapsed;
  }
  const now = () => running() + skipped;

  performance.now = now;
  Date.now = () => Math.floor(startDate + now());
  window.Date = Date.prototype.constructor = new Proxy(Date, {
    construct: (date, args, kind) =>
      Reflect.construct(date, args.length ? args : [date.now()], kind),
  });
  const { requestAnimationFrame } = window;
  window.requestAnimationFrame = (draw) => requestAnimationFrame(() => draw(now()));

  function arm(id, timer) {
    timer.due = now() + timer.delay;
    timer.dueUnskipped = elapsed + timer.delay;
    armed.set(id, timer);
    wake(id, timer, timer.delay);
    return id;
  }

  function wake(id, timer, wait) {
    clearTimeout(timer.handle);
    timer.handle = setTimeout(() => {
      const rest = timer.dueUnskipped - running();
      if (rest < 1) run(id);
      else if (!isStopped) wake(id, timer, rest);
    }, wait);
  }

  function stop(shouldStop) {
    running();
    isStopped = shouldStop;
    if (isStopped) return;
    for (const [id, timer] of [...armed].sort((a, b) => a[1].due - b[1].due))
      wake(id, timer, timer.dueUnskipped - elapsed);
  }

  function cancel(id) {
    clearTimeout(armed.get(Number(id))?.handle);
    armed.delete(Number(id));
  }

  function run(id) {
    const timer = armed.get(id);
    cancel(id);
    if (timer.repeats) arm(id, timer);
    if (typeof timer.handler === "function") timer.handler.apply(window, timer.args);
    else window.eval(String(timer.handler));
  }

  const schedule =
    (repeats) =>
    (handler, delay, ...args) =>
      arm(++lastId, { handler, args, repeats, delay: Math.max(delay | 0, 0), setAt: realNow() });
  const after = schedule(false);
  window.setTimeout = after;
  window.setInterval = schedule(true);
  window.clearTimeout = window.clearInterval = cancel;

  // These two would go by the browser's own clock.
  AbortSignal.timeout = (delay) => {
    const controller = new AbortController();
    after(() => controller.abort(new DOMException("signal timed out", "TimeoutError")), delay);
    return controller.signal;
  };
  const timeouts = new WeakMap();
  const { set: setNativeTimeout } = Object.getOwnPropertyDescriptor(
    XMLHttpRequest.prototype,
    "timeout",
  );
  Object.defineProperty(XMLHttpRequest.prototype, "timeout", {
    get() {
      return timeouts.get(this) ?? 0;
    },
    set(delay) {
      timeouts.set(this, Number(delay) || 0);
    },
  });
  wrap(XMLHttpRequest.prototype, "send", (send, request) => {
    requests += 1;
    send();
    // One that is synchronous is done by now, and would throw at any time-out.
    if (!request.timeout || request.readyState === request.DONE) return;
    const id = after(() => setNativeTimeout.call(request, 1), request.timeout);
    request.addEventListener("readystatechange", function end() {
      if (request.readyState !== request.DONE) return;
      request.removeEventListener("readystatechange", end);
      cancel(id);
      setNativeTimeout.call(request, 0); // for it may be used again
    });
  });
  wrap(window, "fetch", (fetch) => {
    requests += 1;
    return fetch();
  });

  function earliest() {
    let best = null;
    for (const entry of armed)
      if (entry[1].delay <= longest && (!best || entry[1].due < best[1].due)) best = entry;
    return best;
  }

  const nextTask = () =>
    new Promise((resolve) => {
      const channel = new MessageChannel();
      channel.port1.onmessage = resolve;
      channel.port2.postMessage(null);
    });

  function isBusy(timer) {
    const isYoung = timer?.delay >= LEAST_TIMEOUT && realNow() < timer.setAt + GRACE;
    return realNow() < waitsUntil && (isYoung || work.isOpen());
  }

  // Runs the next timers now, or waits a moment for the page's work. Says whether it did either.
  // It stops at a request, whose time-out may be the next timer.
  async function skip() {
    const asked = () => requests + document.scripts.length;
    const [askedBefore, leftBefore] = [asked(), left];
    while (asked() === askedBefore) {
      const [id, timer] = earliest() ?? [];
      const wait = timer ? Math.max(timer.due - now(), 0) : Infinity;
      const step = Math.max(wait, LEAST_STEP);
      if (isBusy(step > left ? null : timer))
        return new Promise((resolve) => setTimeout(resolve, LEAST_STEP, true));
      if (step > left || (left < leftBefore && leftBefore - left + step > SKIPPED_AT_ONCE)) break;
      left -= step;
      skipped += wait;
      try {
        run(id);
      } catch (error) {
        reportError(error);
      }
      await nextTask();
    }
    return left < leftBefore;
  }

  function allow(milliseconds) {
    left = milliseconds ?? SKIPPED_IN_ALL;
    longest = milliseconds ?? LONGEST_DELAY;
    waitsUntil = realNow() + WAITED_IN_ALL;
  }

  return { allow, skip, stop };
})();
