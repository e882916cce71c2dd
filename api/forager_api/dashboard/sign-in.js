import { h, note } from "./dom.js";

// Resolves to the token that the user enters. Nothing works without it, so it cannot be dismissed.
export function askForToken(lastWasWrong) {
  const input = h("input", {
    id: "token",
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "current-password",
  });
  const form = h(
    "form",
    {},
    h("h2", {}, "Sign in"),
    note("Enter this server's FORAGER_API_TOKEN. It is kept until you close the tab."),
    h("p", { class: "field" }, h("label", { for: "token" }, "API token"), input),
    lastWasWrong && h("p", { class: "error", role: "alert" }, "That token was refused."),
    h("p", { class: "buttons" }, h("button", { class: "primary" }, "Sign in")),
  );
  const dialog = h("dialog", { "aria-label": "Sign in", onclose: () => dialog.showModal() }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      dialog.remove();
      resolve(input.value.trim());
    });
  });
}
