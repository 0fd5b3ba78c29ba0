// Pictures in messages: making one to send, and fetching those that have arrived.

// A picture waits in the outbox as a data URL, and a browser stores about 5 MB of those.
export const MOST_WAITING = 5;
const LONGEST_SIDE = 1024;

export class Pictures {
  /** By attachment id, since the server's URLs change. Null while there is none to show. */
  #urls = new Map();

  events = {
    ready: () => this.#urls.forEach((url, id) => url || this.#urls.delete(id)),
  };

  constructor(phone) {
    this.phone = phone;
  }

  /** Null at first, and the phone is drawn again once the picture is there. */
  urlOf(attachmentId) {
    if (!this.#urls.has(attachmentId) && this.phone.isOnline) {
      this.#urls.set(attachmentId, null);
      const fetchIt = ({ url }) => this.#fetch(attachmentId, new URL(url));
      // A message that was deleted meanwhile is worth no error.
      this.phone.read("attachment:getUrl", { attachmentId }, fetchIt, () => {});
    }
    return this.#urls.get(attachmentId);
  }

  async #fetch(attachmentId, { pathname, search }) {
    try {
      // Any node serves it, and the page may know this one by another name than the server does.
      const response = await fetch(this.phone.origin + pathname + search);
      if (response.ok) this.#urls.set(attachmentId, URL.createObjectURL(await response.blob()));
    } catch {
      // The next connection tries again.
    }
  }
}

/** Rejects if the browser cannot read the file as a picture. */
export async function pictureFrom(file) {
  const bitmap = await createImageBitmap(file);
  const scale = Math.min(1, LONGEST_SIDE / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((side) => Math.ceil(side * scale));
  return painted(width, height, (pen) => pen.drawImage(bitmap, 0, 0, width, height));
}

/** A loaded barbell at sunrise. */
export const demoPicture = () =>
  painted(720, 440, (pen) => {
    const box = (colour, ...shape) => {
      pen.fillStyle = colour;
      pen.beginPath();
      pen.roundRect(...shape);
      pen.fill();
    };
    const sky = pen.createLinearGradient(0, 0, 0, 360);
    ["#2b1e78", "#c2489a", "#ffb45e"].forEach((colour, at) => sky.addColorStop(at / 2, colour));
    box(sky, 0, 0, 720, 360, 0);
    box("#ffe9a8", 250, 130, 220, 220, 110);
    box("#141824", 0, 350, 720, 90, 0);
    box("#39415a", 50, 252, 620, 16, 8);
    ["#d92540", "#1d63d1", "#c8f548"].forEach((colour, plate) => {
      const [out, height] = [170 + plate * 38, 190 - plate * 44];
      for (const x of [360 - out - 34, 360 + out]) box(colour, x, 260 - height / 2, 34, height, 9);
    });
    Object.assign(pen, { fillStyle: "#fff", font: "600 30px sans-serif", textAlign: "center" });
    pen.fillText("Demo picture", 360, 406);
  });

function painted(width, height, paint) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height);
  paint(pen);
  return canvas.toDataURL("image/jpeg", 0.8);
}
