// Modal dialogs, forms that show the API's refusals, and the line that says what an action did.

import { byId, h, patch } from "./dom.js";
import { button } from "./widgets.js";

const TOAST_MS = 4000;
let toastTimer;

export function toast(text, tone = "") {
  const line = byId("toast");
  line.textContent = text;
  line.className = `shown ${tone}`;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => line.classList.remove("shown"), TOAST_MS);
}

export function openDialog(title, kind, ...content) {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.className = kind;
  dialog.ariaLabel = title;
  dialog.addEventListener("close", () => dialog.remove());
  patch(dialog, content);
  dialog.showModal();
  return dialog;
}

// A dialog that is only read. A click beside it closes it too.
export function openSheet(title, kind, ...content) {
  const close = button("Close", () => dialog.close());
  const body = h("div.body", { tabindex: 0, autofocus: true }, content);
  const dialog = openDialog(title, kind, h("header", {}, h("h2", {}, title), close), body);
  dialog.onmousedown = (event) => event.target === dialog && dialog.close();
  return dialog;
}

// `act` gets the form's values. If it throws, the dialog stays and says why; what it returns is the toast.
export function ask({ title, text, fields = [], verb, dismiss = "Cancel", danger, required, act }) {
  let busy = false;
  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    const form = event.target;
    try {
      const done = await act(Object.fromEntries(new FormData(form)));
      dialog.close();
      if (done) toast(done);
    } catch (error) {
      const problem = blame(form, error);
      if (dialog.open) form.querySelector(".problem").textContent = problem;
      else toast(problem, "bad");
    }
    busy = false;
  }
  const form = h(
    "form",
    { onsubmit, autocomplete: "off" },
    h("h2", {}, title),
    h("p.dim", {}, text),
    fields.length > 0 && h("div.fields", {}, fields),
    h("p.problem", { role: "alert" }),
    h(
      "div.actions",
      {},
      h("button.primary", { class: danger && "danger" }, verb),
      !required && button(dismiss, () => dialog.close()),
    ),
  );
  const dialog = openDialog(title, "question", form);
  if (required) dialog.oncancel = (event) => event.preventDefault();
  return dialog;
}

export const field = (label, name, props) =>
  h("label", {}, label, h("input", { name, spellcheck: "false", ...props }));

export const choice = (label, name, options, props) =>
  h(
    "label",
    { class: props?.class },
    label,
    h(
      "select",
      { name, onchange: props?.onchange },
      options.map(([value, text]) => h("option", { value }, text)),
    ),
  );

// Puts the cursor in the field that the API refused, and gives the refusal under that field's label.
export function blame(form, error) {
  const input = error.field && form.elements[error.field];
  if (!input?.labels?.length) return error.message;
  input.focus();
  return `${input.labels[0].firstChild.textContent}: ${error.message}`;
}
