// The strip that says, on every page of a tablet, what has not reached the book.
"use strict";

const counted = (count, one, many) => `${count} ${count === 1 ? one : many}`;

document.addEventListener("tablet:changed", async () => {
  const strip = document.querySelector("[data-tablet-status]");
  const [{ waiting, refused }, loss] = await Promise.all([Outbox.counts(), Store.get("facts", "loss")]);
  const said = [
    Outbox.link() === "offline" && "Sin conexión",
    waiting && counted(waiting, "registro en espera", "registros en espera"),
    refused && counted(refused, "registro rechazado", "registros rechazados"),
    loss && `La bitácora ya no tiene el folio ${loss.folio} que vio esta tableta`,
  ].filter(Boolean);
  const text = said.join(" · ");
  if (!strip || strip.querySelector("strong").textContent === text) return;
  strip.querySelector("strong").textContent = text;
  strip.hidden = !text;
  strip.classList.toggle("danger", Boolean(refused || loss));
});
