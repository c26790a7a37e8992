// Draws the autographs that a verified bundle holds. Only integers reach the drawing.
"use strict";

const MAX_AUTOGRAPH_BYTES = 1_000_000;

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Cropped to the ink.
function drawingOf({ strokes }) {
  const points = strokes.flat();
  if (!points.length || !points.every((point) => point.length === 2 && point.every(Number.isInteger))) throw new RangeError();
  const edge = (pick, axis) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis]);
  const [left, top] = [edge(Math.min, 0) - 8, edge(Math.min, 1) - 8];
  const viewBox = [left, top, edge(Math.max, 0) + 8 - left, edge(Math.max, 1) + 8 - top].join(" ");
  const d = strokes.map((stroke) => `M${[stroke[0], ...stroke].join("L")}`).join("");
  return svgElement("svg", { viewBox, "aria-hidden": true }, svgElement("path", { d }));
}

class Autographs {
  #bag; #paths = new Map();

  constructor(bag) {
    this.#bag = bag;
    for (const path of bag.members.keys()) if (path.startsWith("data/files/")) this.#paths.set(path.split("/")[2], path);
  }

  // The strokes arrive later: they are read from the ZIP only for the entries on show.
  figure(digest, caption) {
    const figure = element("figure", "", element("figcaption", "", caption));
    const without = (cause) => figure.lastChild.append(`. ${cause}`);
    if (this.#paths.has(digest)) this.#drawn(digest).then((drawing) => figure.prepend(drawing), () => without("No se pudo dibujar."));
    else without("El trazo no viene en este paquete.");
    return figure;
  }

  async #drawn(digest) {
    const path = this.#paths.get(digest);
    if (this.#bag.members.get(path).size > MAX_AUTOGRAPH_BYTES) throw new RangeError();
    const text = await this.#bag.text(path);
    // The file on the stick may have changed since it was verified.
    if (await this.#bag.digest(path) !== digest) throw new RangeError();
    return drawingOf(JSON.parse(text));
  }
}
