// Keys, signatures, the checkpoint and outside witnesses, as ledger/verification.py checks them.
"use strict";

class Keyring {
  #inForce = new Map(); #stationKeys = [];

  constructor(verdict) { this.verdict = verdict; }

  open(entry) {
    if (entry.kind !== "station") throw new Malformed("No es la apertura de una bitácora.");
    const key = new VerifierKey(entry.data.key);
    this.#inForce.set("system", key);
    this.#stationKeys.push({ since: 1, key, endorsed: false });
  }

  change(folio, { station, data }) {
    const { holder, key: text = null } = data, endorsed = "sig" in data;
    if (typeof holder !== "string") throw new Malformed("No dice de quién es la llave.");
    const key = text === null ? null : new VerifierKey(text);
    if (endorsed) {
      const statement = `bitacora-key-v1\n${canonical({ station, holder, key: text })}`;
      if (!this.#inForce.get(holder)?.verifies(fromBase64(data.sig), statement)) throw new Malformed("El cambio de llave no está firmado con la llave anterior.");
    } else if (key && this.#inForce.has(holder)) {
      const whose = holder === "system" ? "la estación" : `«${holder}»`;
      this.verdict.notices.push(`En el folio ${folio} cambió la llave de ${whose} sin firma de la llave anterior, como pasa al restablecer una contraseña o al perder una llave.`);
    }
    this.#inForce.set(holder, key);
    if (holder === "system") this.#stationKeys.push({ since: folio, key, endorsed });
  }

  signedEntries({ station, author, occurred_at, data }) {
    const key = this.#inForce.get(author), { entries } = data;
    if (!key || data.key !== key.text) throw new Malformed(`La firma no usa la llave que «${author}» tenía en ese folio.`);
    const statement = `bitacora-signature-v1\n${canonical({ station, author, occurred_at, entries })}`;
    if (!key.verifies(fromBase64(data.sig), statement)) throw new Malformed(`La firma de «${author}» no es válida.`);
    if (!Array.isArray(entries) || !entries.length || !entries.every((each) => Number.isInteger(each?.folio) && "hash" in each)) {
      throw new Malformed("La firma no dice qué registros cubre.");
    }
    return entries;
  }

  stationKeyAt(folio) { return this.#stationKeys.findLast((each) => each.since <= folio)?.key ?? null; }

  checkPinned(pinned) {
    const held = this.#stationKeys.findLast((each) => each.key?.text === pinned.text);
    if (!held) return this.verdict.fail(null, "La llave de esta bitácora no es la que indicaste.");
    for (const { since } of this.#stationKeys.filter((each) => each.since > held.since && !each.endorsed)) {
      this.verdict.fail(since, `En el folio ${since} cambió la llave de la estación sin firma de la anterior, así que la llave que indicaste no respalda esta bitácora.`);
    }
  }
}

class Verifier {
  verdict = new Verdict(); chain = new Chain(this.verdict);
  // By hash: the first entry that names each file.
  files = new Map();
  #keyring = new Keyring(this.verdict); #signedOtherwise = []; #restores = []; #stamps = []; #malformed = [];

  constructor(witness) { this.witness = witness; }

  add(body) {
    const entry = this.chain.add(body), { folio } = this.chain;
    if (!entry) return null;
    try {
      this.#noteFiles(folio, entry);
      if (folio === 1) this.#keyring.open(entry);
      else if (entry.kind === "signature") this.#checkSignature(folio, entry);
      else if (entry.kind === "key") this.#keyring.change(folio, entry);
      else if (entry.kind === "restore") this.#noteRestore(folio, entry);
      else if (entry.kind === "timestamp") this.#noteStamp(folio, entry);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      this.#malformed.push([folio, error.message]);
    }
    return entry;
  }

  finish(note) {
    const { verdict, chain } = this;
    try {
      verdict.checkpoint = new Checkpoint(note);
    } catch {
      verdict.fail(null, "El sello de la bitácora falta o está ilegible.");
    }
    chain.close(verdict.checkpoint);
    // Past a changed entry nobody knows which keys were in force, so nobody else is accused.
    const firstChanged = verdict.problems[0]?.folio ?? Infinity;
    for (const [folio, cause] of this.#malformed) {
      if (folio < firstChanged && !verdict.blames(folio)) verdict.fail(folio, `Folio ${folio}: ${cause}`);
    }
    for (const [folio, signed] of this.#signedOtherwise) {
      if (!verdict.blames(signed) && !verdict.blames(folio)) {
        verdict.fail(Math.min(Math.max(signed, 1), folio), `El folio ${signed} no es el que se firmó en el folio ${folio}.`);
      }
    }
    verdict.key = this.#keyring.stationKeyAt(chain.folio);
    if (verdict.checkpoint && !this.#isTheStations(verdict.checkpoint)) verdict.fail(null, "El sello no está firmado con la llave de la estación.");
    this.#judgeStamps();
    this.#consultWitness();
  }

  #noteFiles(folio, { files = [], autographs = [] }) {
    const lists = [[files, ["name", "sha256", "size"], (name) => `el archivo «${name}»`], [autographs, ["name", "sha256"], (name) => `la firma autógrafa de ${name}`]];
    for (const [list, keys, label] of lists) {
      if (!Array.isArray(list) || !list.every((each) => isObject(each) && keys.every((key) => key in each))) {
        throw new Malformed("La lista de archivos no tiene el formato esperado.");
      }
      for (const { name, sha256: digest } of list) if (!this.files.has(digest)) this.files.set(digest, { folio, label: label(name) });
    }
  }

  #checkSignature(folio, entry) {
    for (const { folio: signed, hash } of this.#keyring.signedEntries(entry)) {
      if (signed >= folio || this.chain.hashes.get(signed) !== hash) this.#signedOtherwise.push([folio, signed]);
    }
    this.verdict.signatures++;
  }

  #noteRestore(folio, entry) {
    const { size } = new Checkpoint(String(entry.data.checkpoint));
    this.#restores.push([folio, size]);
    this.verdict.notices.push(`En el folio ${folio} se restauró un respaldo que llegaba al folio ${size}. Lo que se hubiera registrado después de ese respaldo no está en esta bitácora.`);
  }

  #noteStamp(folio, { data }) {
    const checkpoint = new Checkpoint(String(data.checkpoint));
    if (!hex(fromBase64(data.token)).includes(digestOf(utf8(data.checkpoint)))) throw new Malformed("La estampa de tiempo no es de ese sello.");
    this.#stamps.push([folio, checkpoint]);
  }

  #judgeStamps() {
    if (!this.verdict.ok || !this.#stamps.length) return;
    const roots = this.chain.rootsAt(this.#stamps.map(([, checkpoint]) => checkpoint.size));
    for (const [folio, { origin, size, root }] of this.#stamps) {
      if (origin !== this.chain.origin || roots.get(size) !== root) {
        this.verdict.fail(folio, `Los folios 1 a ${size} ya no son los que cubre la estampa de tiempo del folio ${folio}.`);
      }
    }
    this.verdict.notices.push(`Hay ${counted(this.#stamps.length, "estampa", "estampas")} de tiempo. Esta página no comprueba su fecha ni la firma de la autoridad; eso lo hace «bitacora verify».`);
  }

  #isTheStations(checkpoint) {
    const key = this.#keyring.stationKeyAt(checkpoint.size);
    return key !== null && checkpoint.origin === this.chain.origin && checkpoint.isSignedBy(key);
  }

  #consultWitness() {
    const { verdict, witness: { key, checkpoint } } = this, failure = checkpoint && this.#whyItFails(checkpoint);
    if (key) this.#keyring.checkPinned(key);
    else verdict.notices.push("La llave de la estación se tomó de la propia bitácora, así que por sí sola no prueba quién la escribió. Compárala con una que hayas obtenido antes.");
    if (failure) verdict.fail(null, failure);
    else if (checkpoint) verdict.notices.push(`El sello anterior se sostiene: los folios 1 a ${checkpoint.size} no han cambiado desde que se emitió. De los posteriores no dice nada.`);
    else verdict.notices.push("Sin un sello anterior guardado fuera de la estación, no se descarta que quien tiene la llave haya rehecho la bitácora o haya vuelto a una copia anterior.");
    verdict.notices.push("Quién hizo cada registro, su firma autógrafa y su hora son lo que declara la estación.");
  }

  #whyItFails(earlier) {
    const { chain } = this, { size } = earlier;
    if (earlier.origin !== chain.origin) return "El sello anterior es de otra bitácora.";
    let cause;
    if (!this.#isTheStations(earlier)) cause = "no está firmado con la llave que esta bitácora tenía en ese folio";
    else if (size > chain.folio) cause = `cubre ${size} folios y aquí solo hay ${chain.folio}`;
    else if (earlier.root !== chain.rootsAt([size]).get(size)) cause = `los folios 1 a ${size} ya no son los que selló`;
    else return null;
    const restores = this.#restores.filter(([, reach]) => reach < size)
      .map(([folio, reach]) => ` En el folio ${folio} se restauró un respaldo que solo llegaba al folio ${reach}, y eso puede explicarlo.`);
    return `El sello anterior no se sostiene: ${cause}.${restores.join("")}`;
  }
}
