// A browser keeps its data under the server's address. When a tablet must use another address,
// a supervisor carries what still waits across in a file.
"use strict";

const Moving = (() => {
  const FORMAT = "bitacora-queue-1";

  const encoded = (bytes) =>
    new Promise((resolve) => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
      reader.readAsDataURL(new Blob([bytes]));
    });
  const decoded = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer;

  async function save(pending) {
    const entries = [];
    for (const entry of pending) {
      const files = (await Store.get("files", entry.id)) ?? [];
      entries.push({ entry, files: await Promise.all(files.map(async (file) => ({ ...file, bytes: await encoded(file.bytes) }))) });
    }
    download("registros-en-espera.json", JSON.stringify({ format: FORMAT, entries }));
  }

  async function load(file) {
    const { format, entries } = JSON.parse(await file.text());
    const whole = ({ entry }) => entry.id && entry.before && [entry.fields, entry.summary].every(Array.isArray);
    if (format !== FORMAT || !entries.every(whole)) throw new Error(format);
    for (const { entry: { order, ...entry }, files } of entries) {
      if (await Store.get("queue", entry.id)) continue;
      await Outbox.add(entry, files.map((each) => ({ ...each, bytes: decoded(each.bytes) })), "");
    }
    Outbox.announce();
    Outbox.sync();
  }

  function panel({ person }, pending) {
    if (!["supervisor", "admin"].includes(person.role)) return null;
    const problem = h("p.field-error", { role: "alert" });
    const onchange = ({ target }) =>
      load(target.files[0]).catch(() => (problem.textContent = "Ese archivo no es de registros en espera, o está incompleto."));
    return h("details.card",
      h("summary", icon("arrow-left-right"), "Si cambió la dirección del servidor"),
      h("p", "Guarda en un archivo lo que espera. Abre la dirección nueva, da de alta la tableta y carga ahí el archivo. Nada se duplica."),
      h("div.actions",
        pending.length > 0 && Parts.button("Guardar en un archivo", () => save(pending)),
        h("label.button.drop", "Cargar un archivo", h("input.unseen", { type: "file", onchange }))),
      problem);
  }

  return { panel };
})();
