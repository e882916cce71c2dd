// Stands in for what a page cannot have here, so that a script which asks for it goes on.

const standIns = (() => {
  const mishaps = new Set();
  addEventListener("error", () => mishaps.add("error"));
  addEventListener("unhandledrejection", () => mishaps.add("error"));
  addEventListener("securitypolicyviolation", (event) => {
    if (event.effectiveDirective === "form-action") mishaps.add("form");
  });

  // The sandbox makes this throw. Elsewhere Chromium takes it, and does nothing.
  Object.defineProperty(Document.prototype, "domain", { set() {} });

  // No font is fetched, and each seems to have come.
  const faces = (set, font) => [...set].filter((face) => font.includes(face.family));
  const FontFaceSet = Object.getPrototypeOf(document.fonts);
  wrap(FontFaceSet, "load", (load, set, [font]) => load().catch(() => faces(set, String(font))));
  wrap(FontFaceSet, "check", () => true);
  wrap(FontFace.prototype, "load", (load, face) => load().catch(() => face));
  const loaded = Object.getOwnPropertyDescriptor(FontFace.prototype, "loaded");
  Object.defineProperty(FontFace.prototype, "loaded", {
    get() {
      return loaded.get.call(this).catch(() => this);
    },
  });

  // The page is then as on a first visit, when no service worker controls it yet.
  if (origin !== "null" && navigator.serviceWorker) {
    const ready = Promise.withResolvers();
    Object.defineProperty(navigator.serviceWorker, "ready", { value: ready.promise });
    navigator.serviceWorker.register = async (url, options) => {
      mishaps.add("worker");
      const scriptURL = new URL(url, document.baseURI).href;
      const active = { scriptURL, state: "activated", postMessage() {} };
      const registration = Object.assign(new EventTarget(), {
        scope: options?.scope
          ? new URL(options.scope, location).href
          : new URL(".", scriptURL).href,
        active: Object.assign(new EventTarget(), active),
        installing: null,
        waiting: null,
        pushManager: { getSubscription: async () => null },
        update: async () => registration,
        unregister: async () => true,
      });
      ready.resolve(registration);
      return registration;
    };
  }
  window.SharedWorker &&= new Proxy(SharedWorker, {
    construct(...how) {
      mishaps.add("worker");
      return Reflect.construct(...how);
    },
  });

  // A closed shadow root is open to the reader's world, and seems closed in this one.
  const closed = new WeakSet();
  const { attachShadow } = Element.prototype;
  const shadowRoot = Object.getOwnPropertyDescriptor(Element.prototype, "shadowRoot");
  Element.prototype.attachShadow = function (options) {
    if (options?.mode !== "closed") return attachShadow.call(this, options);
    closed.add(this);
    return attachShadow.call(this, { ...options, mode: "open" });
  };
  Object.defineProperty(Element.prototype, "shadowRoot", {
    get() {
      return closed.has(this) ? null : shadowRoot.get.call(this);
    },
  });

  return { mishaps: () => [...mishaps].join() };
})();
