// Checks that the entries are one unbroken chain, and finds which broke it, as ledger/chain.py does.
"use strict";

const MOST_PROBLEMS = 100;
const TEXT_KEYS = ["station", "prev", "id", "kind", "author", "via", "occurred_at", "recorded_at"];
const missingFolios = (first, last) => (first === last ? `falta el folio ${first}` : `faltan los folios ${first} a ${last}`);

class Verdict {
  entries = 0; signatures = 0; key = null; checkpoint = null; problems = []; notices = [];

  get ok() { return this.problems.length === 0; }

  fail(folio, message) {
    const rank = (problem) => problem.folio ?? Number.MAX_SAFE_INTEGER;
    this.problems.push({ folio, message });
    this.problems.sort((one, other) => rank(one) - rank(other)).splice(MOST_PROBLEMS);
  }

  blames(folio) { return this.problems.some((problem) => problem.folio === folio); }
}

class Chain {
  folio = 0; origin = null; hashes = new Map(); tree = new Tree();
  #lastHash = "0".repeat(64); #whole = true;
  // An entry whose `prev` is not the hash of the one before. What comes next tells which changed.
  #broken = null;

  constructor(verdict) { this.verdict = verdict; }

  add(body) {
    this.folio++;
    this.verdict.entries++;
    const entry = this.#read(body);
    if (!entry) this.#settle(null);
    else if (this.#broken || entry.prev !== this.#lastHash) this.#checkSuspectLink(entry);
    else if (entry.folio !== this.folio) this.#blame(this.folio, `dice ser el folio ${entry.folio}`);
    else if (this.origin !== null && entry.station !== this.origin) this.#blame(this.folio, "es de otra bitácora");
    const leaf = leafHash(body);
    this.hashes.set(this.folio, leaf);
    this.tree.add(leaf);
    this.#lastHash = entry ? leaf : null;
    if (entry) this.origin = entry.station;
    return entry;
  }

  close(checkpoint) {
    const broken = this.#broken;
    if (broken && checkpoint && broken.treeBefore.add(broken.mendedHash).root() === checkpoint.root) this.#settle(broken.mendedHash);
    this.#settle(null);
    if (!checkpoint) return;
    if (checkpoint.size > this.folio) {
      this.#fail(this.folio + 1, `Se cortó el final de la bitácora: ${missingFolios(this.folio + 1, checkpoint.size)}.`);
    } else if (checkpoint.size < this.folio) {
      this.#fail(checkpoint.size + 1, `El sello solo cubre hasta el folio ${checkpoint.size}; lo demás se agregó aparte.`);
    } else if (this.#whole && checkpoint.root !== this.tree.root()) {
      this.#fail(this.folio, `El folio ${this.folio} no coincide con el sello: cambió, o alguien rehízo la cadena desde un folio anterior.`);
    }
  }

  // The root that the log had at each of those sizes.
  rootsAt(sizes) {
    const wanted = new Set(sizes), roots = new Map(), tree = new Tree();
    for (const leaf of this.hashes.values()) {
      if (roots.size === wanted.size) break;
      if (wanted.has(tree.add(leaf).size)) roots.set(tree.size, tree.root());
    }
    return roots;
  }

  #blame(folio, cause = "cambió después de registrarse") { this.#fail(folio, `El folio ${folio} ${cause}.`); }

  #fail(folio, message) {
    this.#whole = false;
    if (!this.verdict.blames(folio)) this.verdict.fail(folio, message);
  }

  #read(body) {
    const entry = decodeCanonical(body);
    if (isObject(entry) && Number.isInteger(entry.v)) {
      if (entry.v !== 1) return this.#blame(this.folio, `usa el formato ${entry.v}, que esta versión no conoce`);
      if (Number.isInteger(entry.folio) && isObject(entry.data) && TEXT_KEYS.every((key) => typeof entry[key] === "string")) return entry;
    }
    return this.#blame(this.folio, "está ilegible o no tiene el formato de un registro");
  }

  #checkSuspectLink(entry) {
    const expected = this.#lastHash;
    if (this.#settle(entry.prev) || entry.prev === expected) return;
    if (entry.folio > this.folio) {
      this.#fail(this.folio, `La bitácora tiene un hueco: ${missingFolios(this.folio, entry.folio - 1)}.`);
      this.folio = entry.folio;
    } else if (entry.folio < this.folio) {
      this.folio = Math.max(entry.folio, 1);
      this.#blame(this.folio, "está repetido o fuera de su lugar");
    } else if (this.folio === 1) {
      this.#blame(1);
    } else if (expected !== null) {
      const mendedHash = leafHash(utf8(canonical({ ...entry, prev: expected })));
      this.#broken = { folio: this.folio, mendedHash, treeBefore: this.tree.copy() };
    }
  }

  #settle(remembered) {
    const broken = this.#broken;
    this.#broken = null;
    if (!broken) return false;
    const laterChanged = remembered === broken.mendedHash;
    this.#blame(laterChanged ? broken.folio : broken.folio - 1);
    return laterChanged;
  }
}
