// A conversation's messages, in a pair or a group.

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { clockTime, tint } from "./parts.js";

const EMOJI = ["💪", "🔥", "👍"];

export function messageList(thread, opening, { withNames = false } = {}) {
  const again = (message) =>
    h("button.again", { onclick: () => thread.sendAgain(message) }, "Not sent. Try again");
  return h(
    "div.scroller",
    { tabindex: 0, role: "log", "aria-label": "Messages" },
    h(
      "ol.messages",
      {},
      h("li.opening", {}, opening),
      thread.messages.map((message) => stored(thread, message, withNames)),
      thread.state.refused.map((each) =>
        bubble(thread, each, "mine refused", { meta: again(each) }),
      ),
      thread.pending.map((each) => bubble(thread, each, "mine pending", { meta: waiting() })),
      thread.typists.length > 0 &&
        h("li.typing", { key: "typing", "aria-hidden": true }, h("i"), h("i"), h("i")),
    ),
  );
}

export function quote(thread, number) {
  const message = thread.find(number);
  return h(
    "span.quote",
    {},
    message && h("b", {}, thread.nameOf(message.senderId)),
    h("span", { dir: "auto" }, message?.body ?? "A message that is not here"),
  );
}

const waiting = () => icon("clock", "Waiting");

function bubble(thread, message, kind, { sender, meta, below }) {
  const { clientId, body, standIn, replyTo, picture, attachments = [] } = message;
  return h(
    "li.bubble",
    { class: kind, key: clientId },
    sender && h("b.sender", { class: tint(sender) }, sender),
    replyTo && quote(thread, replyTo),
    picture && h("img.picture", { src: picture, alt: "Your picture" }),
    attachments.map((attachment) => attached(thread, message, attachment)),
    body && !standIn && h("span.body", { dir: "auto" }, body),
    h("span.meta", {}, meta),
    below,
  );
}

function attached(thread, { senderId }, { id, width, height }) {
  const src = thread.phone.pictures.urlOf(id);
  const alt = `Picture from ${thread.nameOf(senderId)}`;
  if (src) return h("img.picture", { src, alt, width, height });
  // An empty drawing of the same shape, so that nothing jumps when the picture comes.
  const shape = {
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": "Picture not loaded",
  };
  return h("svg.picture", shape);
}

function stored(thread, message, withNames) {
  const { number, senderId, sentAt, editedAt, isEditing } = message;
  const isOwn = senderId === thread.phone.account.id;
  const isRead = number <= thread.conversation.partnerReadNumber;
  const more = {
    "aria-label": "Message actions",
    "aria-expanded": thread.selected === number,
    "data-cue": `actions-${number}`,
    onclick: () => thread.select(number),
  };
  return bubble(thread, message, isOwn ? "mine" : "theirs", {
    sender: withNames && !isOwn && thread.nameOf(senderId),
    meta: [
      (editedAt || isEditing) && h("span.edited", {}, "edited"),
      clockTime(sentAt),
      isOwn && (isEditing ? waiting() : isRead ? icon("read", "Read") : icon("check", "Sent")),
      h("button.more", more, icon("more")),
    ],
    below: [
      reactions(thread, message),
      thread.selected === number && actions(thread, message, isOwn),
    ],
  });
}

function reactions(thread, message) {
  const reaction = ({ emoji, userIds }) =>
    h(
      "button.reaction",
      {
        "aria-pressed": userIds.includes(thread.phone.account.id),
        title: userIds.map((id) => thread.nameOf(id)).join(", "),
        onclick: () => thread.react(message, emoji),
      },
      `${emoji} ${userIds.length}`,
    );
  return message.reactions?.length > 0 && h("div.reactions", {}, message.reactions.map(reaction));
}

function actions(thread, message, isOwn) {
  const react = (emoji) =>
    h("button", { "data-cue": "react", onclick: () => thread.react(message, emoji) }, emoji);
  const compose = (label, begin) => {
    const onclick = ({ target }) => {
      target.closest(".screen").querySelector(".composer input")?.focus();
      begin();
    };
    return h("button", { "data-cue": label.toLowerCase(), onclick }, label);
  };
  return h(
    "div.actions",
    {},
    EMOJI.map(react),
    compose("Reply", () => thread.reply(message)),
    isOwn && compose("Edit", () => thread.edit(message)),
  );
}
