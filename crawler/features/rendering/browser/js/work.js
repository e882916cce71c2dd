// Counts what a page has asked of the browser and is waiting for, apart from its requests. No timer
// is run ahead meanwhile, since that may be the time-out of this very work.

const realNow = performance.now.bind(performance);

// Has `around` called in place of a method, with a function that calls the method.
function wrap(owner, name, around) {
  if (typeof Object.getOwnPropertyDescriptor(owner ?? {}, name)?.value !== "function") return;
  owner[name] = new Proxy(owner[name], {
    apply: (method, self, args) => around(() => Reflect.apply(method, self, args), self, args),
  });
}

const work = (() => {
  const PATIENCE_MS = 4000; // a worker need not answer at all

  const { Promise } = window;
  const open = new Set();

  function begin() {
    const piece = { until: realNow() + PATIENCE_MS };
    open.add(piece);
    return () => open.delete(piece);
  }

  function untilEvent(target, ...types) {
    const end = begin();
    for (const type of types) target.addEventListener(type, end, { once: true });
    return target;
  }

  function untilSettled(call) {
    const result = call();
    return result instanceof Promise ? result.finally(begin()) : result;
  }

  const interfaces = `Blob Cache CacheStorage CookieStore FileSystemDirectoryHandle
    FileSystemFileHandle IDBFactory NavigatorUAData OffscreenCanvas Permissions
    ReadableStreamDefaultReader Response StorageManager SubtleCrypto`;
  const prototypes = interfaces.split(/\s+/).map((name) => window[name]?.prototype ?? {});
  for (const owner of [...prototypes, window.WebAssembly ?? {}])
    for (const name of Object.keys(owner)) wrap(owner, name, untilSettled);
  wrap(window, "createImageBitmap", untilSettled);
  wrap(HTMLImageElement.prototype, "decode", untilSettled);
  wrap(window.Scheduler?.prototype, "postTask", untilSettled);

  for (const name of ["open", "deleteDatabase"])
    wrap(IDBFactory.prototype, name, (call) => untilEvent(call(), "success", "error"));
  wrap(IDBDatabase.prototype, "transaction", (call) => untilEvent(call(), "complete", "abort"));
  for (const name of ["readAsText", "readAsArrayBuffer", "readAsDataURL"])
    wrap(
      FileReader.prototype,
      name,
      (call, reader) => void (call(), untilEvent(reader, "loadend")),
    );
  const untilAnswer = (worker) => untilEvent(worker, "message", "error");
  wrap(Worker.prototype, "postMessage", (call, worker) => void (call(), untilAnswer(worker)));
  window.Worker = new Proxy(Worker, {
    construct: (...how) => untilAnswer(Reflect.construct(...how)),
  });

  function isOpen() {
    for (const piece of open) if (piece.until < realNow()) open.delete(piece);
    return open.size > 0;
  }

  return { isOpen };
})();
