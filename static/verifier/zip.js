// Reads a ZIP that a stranger made, a piece at a time, with the limits of audit/bag_reading.py.
"use strict";

const MAX_MEMBERS = 1_000_000, MAX_UNPACKED = 50e9, ALWAYS_ALLOWED = 500e6, MAX_EXPANSION = 100, MAX_LIST_BYTES = 200e6;
const ESCAPES = /^\/|^[A-Za-z]:|\\|(^|\/)\.\.?(\/|$)|\/\/|[\x00-\x1f]/;
const LITTER = /^__MACOSX\/|(^|\/)(\.DS_Store|Thumbs\.db|desktop\.ini)$/;
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

const viewOf = async (file, start, length) => new DataView(await file.slice(start, start + length).arrayBuffer());
const uint64 = (view, at) => Number(view.getBigUint64(at, true));
const nameAt = (view, at, length) => new TextDecoder().decode(new Uint8Array(view.buffer, at, length));

async function directoryOf(file) {
  const tailStart = Math.max(0, file.size - 65557 - 20);
  const tail = await viewOf(file, tailStart, file.size);
  let end = tail.byteLength - 22;
  while (tail.getUint32(end, true) !== 0x06054b50) end--;
  let size = tail.getUint32(end + 12, true), start = tail.getUint32(end + 16, true), follows = tailStart + end;
  if (end >= 20 && tail.getUint32(end - 20, true) === 0x07064b50) {
    follows = uint64(tail, end - 12);
    const large = await viewOf(file, follows, 56);
    [size, start] = [uint64(large, 40), uint64(large, 48)];
  }
  // With room to spare, two programs could each find a different directory.
  if (start + size !== follows || size > 2 * MAX_LIST_BYTES) throw new RangeError();
  return viewOf(file, start, size);
}

function* membersIn(directory) {
  for (let at = 0; at < directory.byteLength;) {
    const short = (offset) => directory.getUint16(at + offset, true), long = (offset) => directory.getUint32(at + offset, true);
    if (long(0) !== 0x02014b50) throw new RangeError();
    const member = {
      name: nameAt(directory, at + 46, short(28)), isEncrypted: short(8) & 1, method: short(10), crc: long(16),
      size: long(24), packed: long(20), offset: long(42), isLink: long(38) >>> 28 === 0o12,
    };
    const extraEnd = 46 + short(28) + short(30);
    for (let extra = 46 + short(28); extra + 4 <= extraEnd; extra += 4 + short(extra + 2)) {
      const large = short(extra) === 1 ? ["size", "packed", "offset"].filter((key) => member[key] === 0xffffffff) : [];
      large.forEach((key, index) => { member[key] = uint64(directory, at + extra + 4 + 8 * index); });
    }
    yield member;
    at += extraEnd + short(32);
  }
}

function refuseUnsafe(members, size) {
  if (members.length > MAX_MEMBERS) throw new Unsound(`El ZIP trae más de ${counted(MAX_MEMBERS, "", "archivos")}.`);
  const limit = Math.min(MAX_UNPACKED, ALWAYS_ALLOWED + MAX_EXPANSION * size);
  if (members.reduce((sum, each) => sum + each.size, 0) > limit) {
    throw new Unsound(`Descomprimido, el ZIP pasa del límite de ${counted(Math.floor(limit / 1e6), "", "MB")}.`);
  }
  const seen = new Set();
  for (const { name, isLink, isEncrypted, method } of members) {
    if (ESCAPES.test(name) || isLink) throw new Unsound(`La ruta «${name}» se sale del paquete.`);
    if (seen.has(name.toLowerCase())) throw new Unsound(`El nombre «${name}» está repetido en el ZIP.`);
    if (isEncrypted || (method !== 0 && method !== 8)) throw new Unsound(`«${name}» está cifrado o usa otra compresión.`);
    seen.add(name.toLowerCase());
  }
}

class Bag {
  static async open(file, progress) {
    let all;
    try {
      all = [...membersIn(await directoryOf(file))];
    } catch {
      throw new Malformed(`${file.name} no es un archivo ZIP, o está incompleto.`);
    }
    refuseUnsafe(all, file.size);
    const members = all.filter(({ name }) => !name.endsWith("/") && !LITTER.test(name));
    const roots = members.filter(({ name }) => /^([^/]+\/)?bagit\.txt$/.test(name));
    if (roots.length !== 1) throw new Unsound("El ZIP no trae un paquete de auditoría, o trae más de uno.");
    const root = roots[0].name.slice(0, -"bagit.txt".length);
    const outside = members.find(({ name }) => !name.startsWith(root));
    if (outside) throw new Unsound(`El archivo «${outside.name}» no es parte del paquete.`);
    return Object.assign(new Bag(), {
      file, progress, digests: new Map(), read: 0,
      total: members.reduce((sum, each) => sum + each.size, 0),
      members: new Map(members.map((each) => [each.name.slice(root.length), each])),
    });
  }

  async* pieces(path) {
    const member = this.members.get(path);
    if (!member) throw new Unsound(`Al paquete le falta «${path}».`);
    const hash = sha256.create();
    let size = 0, crc = -1;
    try {
      const header = await viewOf(this.file, member.offset, 30 + utf8(member.name).length);
      const nameLength = header.getUint16(26, true), start = member.offset + 30 + nameLength + header.getUint16(28, true);
      if (header.getUint32(0, true) !== 0x04034b50 || nameAt(header, 30, nameLength) !== member.name) throw new RangeError();
      const stored = this.file.slice(start, start + member.packed).stream();
      const reader = (member.method ? stored.pipeThrough(new DecompressionStream("deflate-raw")) : stored).getReader();
      for (let piece; (piece = (await reader.read()).value);) {
        if ((size += piece.length) > member.size) throw new RangeError();
        for (let at = 0; at < piece.length; at++) crc = CRC_TABLE[(crc ^ piece[at]) & 255] ^ (crc >>> 8);
        hash.update(piece);
        await this.progress((this.read += piece.length) / this.total);
        yield piece;
      }
      if (~crc >>> 0 !== member.crc) throw new RangeError();
    } catch {
      throw new Unsound(`El archivo «${path}» está dañado dentro del ZIP.`);
    }
    this.digests.set(path, hash.hex());
  }

  async digest(path) {
    if (!this.digests.has(path)) for await (const _ of this.pieces(path));
    return this.digests.get(path);
  }

  async text(path) {
    if (this.members.get(path)?.size > MAX_LIST_BYTES) throw new Unsound(`El archivo «${path}» es demasiado grande.`);
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    let text = "";
    for await (const piece of this.pieces(path)) text += decoder.decode(piece, { stream: true });
    return text + decoder.decode();
  }

  // A manifest's hashes, by path.
  async listing(path) {
    const listed = new Map();
    (await this.text(path)).replace(/\n$/, "").split("\n").forEach((line, index) => {
      const found = line.replace(/\r$/, "").match(/^([0-9a-f]{64})[ \t]+(.+)$/s);
      if (!found || listed.has(found[2])) throw new Unsound(`La línea ${index + 1} de «${path}» está mal formada o repetida.`);
      listed.set(found[2], found[1]);
    });
    return listed;
  }
}
