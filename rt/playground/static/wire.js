// The panel of everything that the phones send and receive, newest first.

import { h, render } from "./dom.js";
import { tint } from "./screens/parts.js";

const MOST_ROWS = 300;
const SECRETS = new Set(["password", "accessToken", "refreshToken", "ticket", "deckToken"]);
const ARROWS = { http: "↑", call: "↑", event: "↓", queued: "…", note: "•" };

function shown(key, value) {
  if (SECRETS.has(key)) return "(hidden)";
  if (key === "picture" && value) return "(a JPEG, to be uploaded first)";
  return /url$/i.test(key) && value ? value.replace(/token=[^&]+/, "token=(hidden)") : value;
}

const pretty = (value) => JSON.stringify(value, shown, 2);

export function addToWire(list, phone, entry) {
  const row = document.createElement("li");
  const { name } = phone.account;
  row.className = `${entry.kind} ${tint(name)}`;
  // Written out now, since the phone goes on to change what it has received.
  const payload = pretty(entry.data);
  const draw = (note, answer, isRefused) =>
    render(
      row,
      h(
        "details",
        {},
        h(
          "summary",
          // A stop for each of hundreds of rows would trap the keyboard, so arrows move within.
          { tabindex: -1 },
          h("span.who", {}, name),
          h("span.arrow", {}, ARROWS[entry.kind]),
          h("code", {}, entry.name),
          entry.missed && h("span.missed", {}, "caught up"),
          h("span.outcome", { class: isRefused && "refused" }, note),
        ),
        h(
          "pre",
          {},
          [payload, answer && `answer: ${pretty(answer)}`].filter(Boolean).join("\n") ||
            "No payload.",
        ),
      ),
    );
  draw(entry.note);
  entry.answer?.then(
    (data) => draw("ok", data),
    (error) => draw(error.code, { ...error, message: error.message }, true),
  );
  list.prepend(row);
  list.children[MOST_ROWS]?.remove();
}

export function moveByArrows(list) {
  list.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const rows = [...list.querySelectorAll("summary")];
    rows[rows.indexOf(document.activeElement) + step]?.focus();
  };
}
