// Reads a checkpoint from a photo of its QR code, in the browser.
document.getElementById("seal-photo").addEventListener("change", async ({ target }) => {
  const status = document.getElementById("seal-status");
  const photo = await createImageBitmap(target.files[0]).catch(() => null);
  // A code that fills the photo reads best small, and one in a corner of the page needs every pixel.
  for (const side of photo ? [800, 1600, 3200] : []) {
    const scale = side / Math.max(photo.width, photo.height);
    const [width, height] = [photo.width, photo.height].map((length) => Math.ceil(length * scale));
    const canvas = new OffscreenCanvas(width, height).getContext("2d");
    canvas.drawImage(photo, 0, 0, width, height);
    const code = jsQR(canvas.getImageData(0, 0, width, height).data, width, height);
    if (code?.data) {
      status.textContent = "";
      target.form.elements.checkpoint.value = code.data;
      target.form.requestSubmit();
      return;
    }
  }
  status.textContent = "No se ve un código QR. Acércate más, con buena luz, y toma otra foto.";
});
