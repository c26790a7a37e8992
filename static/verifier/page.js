// The page itself: takes the files, shows the verdict, and lists the entries.
"use strict";

const ENTRIES_AT_A_TIME = 30;
const byId = (id) => document.getElementById(id);
const bullets = (texts) => element("ul", "", ...texts.map((text) => element("li", "", text)));
let bundle = null, book = null, unlisted = [], turn = 0;

function witness() {
  const checkpoint = byId("checkpoint").value.trim(), key = byId("key").value.trim();
  return { checkpoint: checkpoint ? Checkpoint.read(checkpoint) : null, key: key ? new VerifierKey(key) : null };
}

function progressOf(myTurn) {
  let painted = performance.now();
  return async (share) => {
    if (performance.now() - painted < 100) return;
    if (myTurn === turn) byId("progress").value = share;
    await new Promise((resume) => setTimeout(resume));
    painted = performance.now();
  };
}

async function verify() {
  if (!bundle) return;
  const myTurn = ++turn;
  byId("verdict").replaceChildren();
  byId("book").hidden = true;
  Object.assign(byId("progress"), { hidden: false, value: 0 });
  try {
    try { new DecompressionStream("deflate-raw"); } catch { throw new Malformed("Este navegador es muy antiguo. Usa uno de 2023 o posterior."); }
    const outcome = await verifyBundle(bundle, witness(), progressOf(myTurn));
    if (myTurn === turn) tell(outcome);
  } catch (error) {
    const cause = error instanceof Malformed ? error.message : `El navegador no pudo terminar (${error}). Usa «bitacora verify».`;
    if (myTurn === turn) byId("verdict").replaceChildren(element("div", "card unsound", element("h2", "", "No se pudo verificar"), element("p", "", cause)));
  }
  if (myTurn === turn) byId("progress").hidden = true;
}

function tell({ verdict, entries, bag }) {
  if (!verdict.ok) {
    const problems = bullets(verdict.problems.map((each) => each.message));
    verdict.problems.forEach((each, index) => { problems.children[index].dataset.folio = each.folio ?? ""; });
    const key = verdict.key ? [definitions([["Huella de la llave", verdict.key.fingerprint]])] : [];
    byId("verdict").replaceChildren(element("div", "card unsound", element("h2", "", "La verificación falló"), problems, ...key));
    return;
  }
  book = new Book(entries, new Autographs(bag));
  const { name, permit } = book.station, period = entries.at(-1).data;
  byId("verdict").replaceChildren(
    element("div", "card sound", element("h2", "", "El paquete está íntegro"), definitions([
      ["Estación", `${name}, permiso ${permit}`],
      ["Se comprobaron", `${counted(verdict.entries, "registro", "registros")}, su cadena y su sello, ${counted(verdict.signatures, "firma", "firmas")} de supervisión, los archivos y los documentos`],
      ["Documentos", `Del ${dayInSpanish(period.from)} al ${dayInSpanish(period.to)}`],
      ["Huella de la llave", verdict.key.fingerprint],
      ["Llave", verdict.key.text],
    ])),
    element("div", "card", element("h2", "", "Lo que prueba y lo que no"), bullets(verdict.notices)));
  byId("book").hidden = false;
  list();
}

function list() {
  unlisted = book.search(byId("search").value);
  byId("count").textContent = counted(unlisted.length, "registro", "registros");
  byId("entries").replaceChildren();
  listMore();
}

function listMore() {
  byId("entries").append(...unlisted.splice(0, ENTRIES_AT_A_TIME).map((entry) => book.card(entry)));
  byId("more").hidden = unlisted.length === 0;
}

// Notepad and PowerShell each have their own idea of how to save text.
async function savedText(file) {
  const bytes = new Uint8Array(await file.slice(0, 65536).arrayBuffer());
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[hex(bytes.slice(0, 2))] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

// What is no bundle is left in the field by name, so that it is refused and not passed over.
const sealOfBundle = (file) => Bag.open(file, async () => {}).then((bag) => bag.text("data/checkpoint.txt")).catch(() => file.name);

async function take(files, isWitness) {
  for (const file of [...files]) {
    if (isWitness(file)) {
      const text = await (/\.zip$/i.test(file.name) ? sealOfBundle(file) : savedText(file));
      byId(/^\S+\+\S+$/.test(text.trim()) ? "key" : "checkpoint").value = text;
      byId("witnesses").open = true;
    } else {
      bundle = file;
      byId("chosen").textContent = file.name;
      byId("choose").textContent = "Suelta otro aquí, o toca para cambiarlo";
    }
  }
  verify();
}

byId("bundle").addEventListener("change", (event) => take(event.target.files, () => false));
byId("checkpoint-file").addEventListener("change", (event) => take(event.target.files, () => true));
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  take(event.dataTransfer.files, (file) => /\.txt$/i.test(file.name));
});
// A verdict must not stay on show beside a witness that it did not use.
for (const id of ["checkpoint", "key"]) byId(id).addEventListener("change", verify);
byId("again").addEventListener("click", verify);
byId("search").addEventListener("input", list);
byId("more").addEventListener("click", listMore);
