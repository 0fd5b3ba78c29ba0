import { h } from "../dom.js";
import { icon } from "../icons.js";
import { avatar, clockTime, empty, startOver } from "./parts.js";

const LONGEST_MESSAGE = 4000;
const OPENERS = ["Squats at six?", "Need a spotter?"];
const REPLIES = ["I'm in!", "On my way", "Bring chalk"];
const OFFLINE = ["No signal down here", "Rack 3 is free"];

export function chatScreen(phone) {
  const { chat, partner } = phone;
  if (!chat.conversation) return empty("chat", "No chats yet", "A match opens a conversation.");
  const isTyping = chat.partnerIsTyping && phone.isOnline;
  const presence = !phone.isOnline
    ? "waiting for a network"
    : chat.partnerIsOnline
      ? "online"
      : "offline";
  const name = chat.conversation.partner.name ?? partner.name;
  return [
    h(
      "header.partner",
      {},
      avatar(name),
      h(
        "div",
        {},
        h("h3", {}, name),
        h("small", { class: presence === "online" && "on" }, isTyping ? "typing…" : presence),
      ),
    ),
    h(
      "div.scroller",
      { tabindex: 0, role: "log", "aria-label": "Messages" },
      h(
        "ol.messages",
        {},
        h("li.opening", {}, `You matched with ${partner.name}`),
        chat.state.messages.map((message) => stored(phone, message)),
        chat.state.refused.map((message) => refused(chat, message)),
        chat.pending.map((message) => bubble("mine pending", message, icon("clock", "Waiting"))),
        isTyping && h("li.typing", { key: "typing", "aria-hidden": true }, h("i"), h("i"), h("i")),
      ),
    ),
    chat.conversation.status === "active" ? composer(phone) : ended(phone),
  ];
}

const bubble = (kind, { clientId, body }, ...meta) =>
  h(
    "li.bubble",
    { class: kind, key: clientId },
    h("span.body", { dir: "auto" }, body),
    h("span.meta", {}, meta),
  );

function stored({ account, chat }, message) {
  const time = clockTime(message.sentAt);
  if (message.senderId !== account.id) return bubble("theirs", message, time);
  const isRead = message.number <= chat.conversation.partnerReadNumber;
  return bubble("mine", message, time, isRead ? icon("read", "Read") : icon("check", "Sent"));
}

const refused = (chat, message) =>
  bubble(
    "mine refused",
    message,
    h("button", { onclick: () => chat.sendAgain(message) }, "Not sent. Try again"),
  );

function composer({ chat, state }) {
  const suggestions = state.airplane ? OFFLINE : chat.state.messages.length ? REPLIES : OPENERS;
  const suggestion = (text) =>
    h(
      "button.chip",
      { type: "button", "data-cue": "suggestion", onclick: () => chat.type(text) },
      text,
    );
  const onsubmit = (event) => {
    event.preventDefault();
    chat.sendDraft();
  };
  const field = {
    "aria-label": "Message",
    placeholder: "Message",
    autocomplete: "off",
    maxlength: LONGEST_MESSAGE,
    value: chat.state.draft,
    oninput: ({ target }) => chat.type(target.value),
  };
  return h(
    "form.composer",
    { onsubmit },
    h("div.chips", {}, suggestions.map(suggestion)),
    h("input", field),
    h("button.send", { "aria-label": "Send", "data-cue": "send" }, icon("send")),
  );
}

function ended(phone) {
  const { status } = phone.chat.conversation;
  const reopen = { onclick: () => phone.chat.reopen(), "data-cue": "reopen" };
  return h(
    "div.ended",
    {},
    h("p", {}, `This conversation is ${status}.`),
    status === "expired" ? h("button.primary", reopen, "Reopen") : startOver(phone),
  );
}
