import { h } from "../dom.js";
import { composer } from "./composer.js";
import { avatar, empty, startOver } from "./parts.js";
import { messageList } from "./thread.js";

export function chatScreen(phone) {
  const { chat, partner } = phone;
  if (!chat.conversation) return empty("chat", "No chats yet", "A match opens a conversation.");
  const isTyping = chat.typists.length > 0;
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
    messageList(chat, `You matched with ${partner.name}`),
    chat.conversation.status === "active" ? composer(chat) : ended(phone),
  ];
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
