// The lock screen: a name, then a PIN. The server checks it, or the tablet when it cannot.
"use strict";

const Lock = (() => {
  // As on the server: five tries, then a wait that doubles up to a quarter of an hour.
  const FREE_TRIES = 5;

  async function checkHere(person, pin) {
    const key = `tries ${person.handle} ${person.pin.salt}`;
    const { failures, last } = (await Store.get("facts", key)) ?? { failures: 0, last: 0 };
    const wait = failures < FREE_TRIES ? 0 : Math.min(2 ** (failures - FREE_TRIES), 15) * 60000;
    const passed = Date.now() - last;
    if (passed >= 0 && passed < wait) {
      return `Hubo demasiados intentos fallidos. Espera ${counted(Math.ceil((wait - passed) / 60000), "minuto", "minutos")}.`;
    }
    await Store.put("facts", key, { failures: failures + 1, last: Date.now() });
    const bytes = (text) => new TextEncoder().encode(text);
    const secret = await crypto.subtle.importKey("raw", bytes(pin), "PBKDF2", false, ["deriveBits"]);
    const recipe = { name: "PBKDF2", hash: "SHA-256", salt: bytes(person.pin.salt), iterations: person.pin.rounds };
    const digest = new Uint8Array(await crypto.subtle.deriveBits(recipe, secret, 256));
    if ([...digest].map((byte) => byte.toString(16).padStart(2, "0")).join("") !== person.pin.digest) {
      return "El PIN no es correcto.";
    }
    await Store.put("facts", key, { failures: 0, last: 0 });
    Presence.handTo(person.handle);
  }

  // The cookie already ended the last session; this only spares it the wait for its next request.
  let ending = Promise.resolve();
  const endSession = () => (ending = Outbox.ask("lock", { json: {}, ms: 2000 }).catch(() => {}));

  // Resolves to {problem} or {online}.
  async function check(person, pin) {
    if (Outbox.link() !== "offline") {
      await ending;
      const response = await Outbox.ask("unlock", { json: { handle: person.handle, pin } }).catch(() => null);
      if (response?.ok) return { online: true };
      if (response?.status === 422) return { problem: (await response.json()).objections[0].message };
      if (response?.status === 401) return Outbox.sync().then(() => ({ problem: "Esta tableta fue revocada." }));
    }
    if (!isSecureContext) return { problem: "No hay conexión con la bitácora." };
    return { problem: await checkHere(person, pin), online: false };
  }

  function keypad(person, opened, back) {
    const input = h("input.pin", { type: "password", inputMode: "none", maxLength: 8, autocomplete: "off", ariaLabel: "PIN" });
    const problem = h("p.field-error", { role: "alert" });
    const key = (label, onclick, more = {}) => h("button.button", { type: "button", onclick, ...more }, label);
    const digit = (number) => key(number, () => (input.value = (input.value + number).slice(0, 8)));
    const enter = h("button.button.primary", "Entrar");
    const onsubmit = async (event) => {
      event.preventDefault();
      if (!input.value || enter.disabled) return;
      enter.disabled = true;
      const outcome = await check(person, input.value).finally(() => (enter.disabled = false));
      input.value = "";
      problem.textContent = outcome.problem ?? "";
      if (!outcome.problem) opened(outcome.online);
    };
    setTimeout(() => input.focus());
    return h("form.card.keypad", { onsubmit },
      h("h1", person.name),
      h("p.lead", "Escribe tu PIN"),
      input,
      problem,
      h("div.keys", [..."123456789"].map(digit),
        key(icon("delete"), () => (input.value = input.value.slice(0, -1)), { ariaLabel: "Borrar" }),
        digit("0"), enter),
      Parts.button("No soy yo", back, "quiet"));
  }

  function names(station, choose) {
    const people = station.people.filter((person) => person.pin);
    const initials = (name) => name.split(/\s+/, 2).map((word) => [...word][0]).join("");
    const tile = (person) =>
      h("button.tile", { type: "button", onclick: () => choose(person) },
        h("span.initials", { ariaHidden: "true" }, initials(person.name)),
        h("span", h("strong", person.name), h("small", person.role_label)));
    return h("div.names",
      Parts.heading("¿Quién eres?", "Toca tu nombre.", null),
      !isSecureContext && h("p.alert.warning", "Esta dirección no empieza con https, y así la tableta no funciona sin conexión."),
      people.length
        ? h("div.tiles", people.map(tile))
        : Parts.empty("user-plus", "Nadie tiene PIN todavía", "Entra con tu contraseña. El tuyo se elige en «Mi cuenta», y el del resto en «Personal»."),
      h("div.actions", withPassword(), h("a.button.quiet", { href: `${TABLET.root}/manual` }, icon("circle-help"), "Manual")),
      h("p.muted", "Si esta tableta no está certificada para áreas peligrosas, no la uses junto a dispensarios, bocatomas, venteos ni autotanques."));
  }

  const withPassword = () =>
    Outbox.link() !== "offline" && h("a.button", { href: `${TABLET.root}/login` }, icon("key-round"), "Entrar con contraseña");

  const stranger = () => [
    Parts.heading("Esta tableta no está dada de alta", "", null),
    Parts.empty("tablet", "Pídeselo a quien administra la bitácora", "Debe entrar aquí con su contraseña y abrir Más, Tabletas. Lo que no se haya entregado sigue guardado."),
    h("div.actions", withPassword()),
  ];

  return { names, keypad, stranger, endSession };
})();
