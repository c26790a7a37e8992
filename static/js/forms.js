// What every form does: fields that depend on others, chosen files, and the server's objections.
"use strict";

function showWhatApplies(form) {
  const typed = new FormData(form);
  for (const field of form.querySelectorAll("[data-when]")) {
    // A key with no control has a fixed value, which the server already found to apply.
    field.hidden = Object.entries(JSON.parse(field.dataset.when)).some(
      ([key, among]) => form.elements[key] && !among.includes(typed.get(key)),
    );
  }
}

function clearObjections(part) {
  part.querySelectorAll(".field-error").forEach((each) => each.remove());
  part.querySelectorAll(".invalid").forEach((each) => each.classList.remove("invalid"));
}

function objectTo(field, textContent) {
  field.classList.add("invalid");
  field.append(Object.assign(document.createElement("p"), { className: "field-error", textContent }));
}

function markObjections(form) {
  clearObjections(form);
  for (const objection of form.querySelectorAll(".feedback [data-field]")) {
    const field = form.querySelector(`#field-${CSS.escape(objection.dataset.field)}`)?.closest(".field");
    if (field) objectTo(field, objection.querySelector("span").textContent);
  }
  form.dispatchEvent(new Event("objections"));
}

function sayInForm(form, text) {
  const feedback = form.querySelector(".feedback");
  const alert = document.createElement("p");
  alert.className = "alert danger";
  alert.role = "alert";
  alert.textContent = text;
  feedback.querySelectorAll(".alert").forEach((each) => each.remove());
  feedback.append(alert);
  feedback.focus();
}

// Choosing again adds to the files, since a camera gives one photo at a time.
const chosenFiles = new WeakMap();

function keepFiles(input, files) {
  const transfer = new DataTransfer();
  files.forEach((file) => transfer.items.add(file));
  input.files = transfer.files;
  chosenFiles.set(input, files);
  const items = files.map((file) => {
    const item = document.createElement("li");
    const remove = document.createElement("button");
    remove.type = "button";
    remove.className = "button quiet";
    remove.textContent = "Quitar";
    remove.addEventListener("click", () => keepFiles(input, files.filter((each) => each !== file)));
    const name = Object.assign(document.createElement("span"), { className: "grow" });
    name.textContent = file.name;
    item.append(...previewOf(file), name, remove);
    return item;
  });
  input.closest("[data-files]").querySelector(".chosen").replaceChildren(...items);
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function previewOf(file) {
  if (!/^image\/(jpeg|png|webp|heic)$/.test(file.type)) return [];
  const image = Object.assign(new Image(), { alt: "", src: URL.createObjectURL(file) });
  image.addEventListener("load", () => URL.revokeObjectURL(image.src));
  image.addEventListener("error", () => image.remove());
  return [image];
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-files] input")) {
    // The camera's own input has no name: it hands its photo to the one that is sent.
    const input = target.closest("[data-files]").querySelector("input[name]");
    const earlier = (input.multiple && chosenFiles.get(input)) || [];
    // A file chosen again was mended meanwhile. A camera may give every photo the same name.
    const replaced = (file) => !file.type.startsWith("image/") && [...target.files].some(({ name }) => name === file.name);
    keepFiles(input, [...earlier.filter((file) => !replaced(file)), ...target.files]);
    if (target !== input) target.value = "";
  }
  // What was wrong with it may no longer be.
  const field = target.closest(".invalid");
  field?.classList.remove("invalid");
  if (target.form) showWhatApplies(target.form);
  if (target.matches("[data-resends]")) target.form.requestSubmit();
});

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
  if (target.closest("[data-check-all]")) {
    target.closest("form").querySelectorAll("[type=checkbox]").forEach((each) => (each.checked = true));
  }
});

// A second tap clears an optional answer, which a radio button has no way of its own to do.
let chosenBefore = null;
document.addEventListener("pointerdown", ({ target }) => {
  chosenBefore = target.closest("[data-key]:not([data-required]) .option")?.querySelector("[type=radio]:checked");
});
document.addEventListener("click", ({ target }) => {
  if (target !== chosenBefore) return;
  chosenBefore = null;
  target.checked = false;
  target.dispatchEvent(new Event("change", { bubbles: true }));
});

document.addEventListener("htmx:beforeSwap", (event) => {
  const { xhr, requestConfig } = event.detail;
  // A proxy's error page must not take the place of the form's token.
  if (xhr.status >= 400 && !xhr.responseText.includes('class="feedback"')) {
    event.detail.shouldSwap = false;
    htmx.trigger(requestConfig.elt, "htmx:sendError");
  }
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  const form = target.closest("form");
  if (!form || !target.matches(".feedback")) return;
  markObjections(form);
  (target.querySelector("#owner_password") ?? target).focus();
});

document.addEventListener("htmx:sendError", (event) => {
  if (event.target.matches("form") && !event.defaultPrevented) {
    sayInForm(
      event.target,
      "No hay conexión con la bitácora. Lo que capturaste sigue aquí: vuelve a guardarlo en un " +
        "momento, y no se duplicará.",
    );
  }
});

document.addEventListener("DOMContentLoaded", () => {
  for (const form of document.querySelectorAll("form.form")) {
    showWhatApplies(form);
    markObjections(form);
  }
});
