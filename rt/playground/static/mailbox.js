// The mail and the pushes that `spotter dev` keeps instead of sending them.

import { fetchJson } from "./client/errors.js";
import { h, render } from "./dom.js";

const MOST_SHOWN = 100;
const REFRESH_MS = 3000;
const byId = (id) => document.getElementById(id);

/** Mail repeats users' text, so only addresses on this machine become links. */
function linked(text) {
  const hosts = [location.hostname, "127.0.0.1", "localhost"];
  const isLocal = (word) =>
    /^https?:/.test(word) && URL.canParse(word) && hosts.includes(new URL(word).hostname);
  return text.split(/(\s+)/).map((word) => (isLocal(word) ? h("a", { href: word }, word) : word));
}

const letter = ({ to, subject, text }) =>
  h(
    "article.letter",
    {},
    h("h3", {}, subject),
    h("small", {}, `To ${to}`),
    h("p", {}, linked(text.trim())),
  );

function show(id, letters, ifNone) {
  const shown = letters.slice(0, MOST_SHOWN).map(letter);
  render(byId(id), ...(shown.length ? shown : [h("p.none", {}, ifNone)]));
}

async function load() {
  const [mail, pushes] = await Promise.all([fetchJson("/dev/mail"), fetchJson("/dev/push")]);
  show("mail", mail, "No mail yet. Sign-up links, codes and password resets arrive here.");
  const asLetters = pushes.map(({ to, title, body }) => ({ to, subject: title, text: body }));
  show(
    "pushes",
    asLetters,
    "No pushes yet. They arrive here once an app has registered a push token.",
  );
}

const attempt = (work) =>
  work().then(
    () => (byId("problem").textContent = ""),
    (error) => (byId("problem").textContent = error.message),
  );

async function keepLoading() {
  if (!document.hidden) await attempt(load);
  setTimeout(keepLoading, REFRESH_MS);
}

byId("sample").onclick = () =>
  attempt(async () => {
    const body = JSON.stringify({ identifier: "demo_alex" });
    const headers = { "Content-Type": "application/json" };
    await fetchJson("/api/auth/forgotpassemail", { method: "POST", headers, body });
    await load();
  });
keepLoading();
