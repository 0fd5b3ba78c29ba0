// Where a message, a reply or an edit is written, and a picture is picked.

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { demoPicture, pictureFrom } from "../phone/pictures.js";
import { submitting } from "./parts.js";
import { quote } from "./thread.js";

const LONGEST_MESSAGE = 4000;
const OPENERS = ["Squats at six?", "Need a spotter?"];
const ANSWERS = ["I'm in!", "Bring chalk"];
const REPLIES = ["Looks heavy!", "Count me in"];
const OFFLINE = ["No signal here", "Rack 3 is free"];

export function composer(thread) {
  const { draft, editing } = thread.state;
  const field = {
    "aria-label": "Message",
    placeholder: "Message",
    autocomplete: "off",
    maxlength: LONGEST_MESSAGE,
    value: draft,
    oninput: ({ target }) => thread.type(target.value),
    onkeydown: ({ key }) => void (key === "Escape" && thread.cancel()),
  };
  const send = { "aria-label": editing ? "Save" : "Send", "data-cue": "send" };
  return [
    h(
      "form.composer",
      { onsubmit: submitting(() => thread.sendDraft()) },
      context(thread),
      !editing && suggestions(thread),
      !editing &&
        h(
          "button.attach",
          { type: "button", "aria-label": "Choose a picture", onclick: browse },
          icon("picture"),
        ),
      h("input", field),
      h("button.send", send, icon(editing ? "check" : "send")),
    ),
    h("input", {
      type: "file",
      accept: "image/*",
      hidden: true,
      onchange: (event) => sendFile(thread, event),
    }),
  ];
}

function context(thread) {
  const { editing, replyTo } = thread.state;
  if (!editing && !replyTo) return null;
  const cancel = { type: "button", "aria-label": "Cancel", onclick: () => thread.cancel() };
  return h(
    "div.context",
    {},
    h("small", {}, editing ? "Editing" : "Reply to"),
    quote(thread, editing?.number ?? replyTo),
    h("button", cancel, icon("cross")),
  );
}

function suggestions(thread) {
  const { messages, replyTo } = thread.state;
  const online = replyTo ? REPLIES : messages.length ? ANSWERS : OPENERS;
  const chip = (cue, onclick, ...content) =>
    h("button.chip", { type: "button", "data-cue": cue, onclick }, content);
  return h(
    "div.chips",
    {},
    (thread.phone.state.airplane ? OFFLINE : online).map((text) =>
      chip("suggestion", () => thread.type(text), text),
    ),
    chip("demo-picture", () => thread.sendDraft(demoPicture()), "Demo picture"),
  );
}

const browse = ({ target }) => target.closest(".screen").querySelector("[type=file]").click();

async function sendFile(thread, { target }) {
  const [file] = target.files;
  // Or choosing the same file again would be no change.
  target.value = "";
  if (!file) return;
  await pictureFrom(file).then(
    (picture) => thread.sendDraft(picture),
    () => thread.phone.notify("alert", "This browser cannot read that file as a picture."),
  );
}
