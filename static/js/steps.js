// Shows a long form one section at a time. It is still sent whole, once.
"use strict";

{
  const list = document.querySelector("[data-steps]");
  const form = list.closest("form");
  const sections = [...form.querySelectorAll("[data-step]")];
  const [previous, next, last] = ["previous", "next", "last"].map((name) =>
    form.querySelector(`[data-${name}]`),
  );
  let current = 0;

  const show = (index) => {
    current = index;
    sections.forEach((section, each) => {
      section.hidden = each !== index;
      list.children[each].classList.toggle("reached", each <= index);
    });
    previous.hidden = index === 0;
    // Choosing other books there starts the form again.
    document.querySelector("[data-first-step]").hidden = index > 0;
    next.hidden = index === sections.length - 1;
    last.hidden = !next.hidden;
    window.scrollTo(0, 0);
  };

  function lackIn(field) {
    const typed = new FormData(form);
    if (halfTyped(field)) return HALF_TYPED;
    if ("required" in field.dataset && !typed.get(field.dataset.key)?.trim()) return "Falta este dato.";
    const mistyped = field.dataset.key === "repeated_password" && typed.get("repeated_password") !== typed.get("new_password");
    return mistyped && "Las dos contraseñas no son iguales.";
  }

  // Only what is plainly wrong stops a step. The server judges the rest at the end.
  function advance() {
    clearObjections(sections[current]);
    const lacking = [...sections[current].querySelectorAll("[data-key]:not([hidden])")].filter(lackIn);
    lacking.forEach((field) => objectTo(field, lackIn(field)));
    if (lacking.length) lacking[0].querySelector("input, select, textarea").focus();
    else show(current + 1);
  }

  for (const section of sections) {
    list.appendChild(document.createElement("li")).textContent = section.dataset.step;
  }
  list.hidden = false;
  previous.addEventListener("click", () => show(current - 1));
  next.addEventListener("click", advance);
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input") && !next.hidden) {
      event.preventDefault();
      advance();
    }
  });
  form.addEventListener("objections", () => {
    const first = sections.findIndex((section) => section.querySelector(".invalid"));
    if (first >= 0) show(first);
  });
  form.addEventListener("click", ({ target }) => {
    const field = target.matches(".feedback a") && document.querySelector(target.hash);
    if (field) show(sections.findIndex((section) => section.contains(field)));
  });
  show(0);
}
