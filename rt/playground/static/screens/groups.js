import { h } from "../dom.js";
import { icon } from "../icons.js";
import { composer } from "./composer.js";
import { avatar, empty, submitting, TITLE } from "./parts.js";
import { messageList } from "./thread.js";

const MOST_FACES = 4;

export function groupsScreen(phone) {
  const { groups } = phone;
  if (groups.current) return groupScreen(phone, groups.current);
  const { invitations } = groups.state;
  return [
    h("header.title", {}, h("h3", {}, "Groups")),
    invitations.map((group) => invitation(phone, group)),
    groups.all.map((group) => row(phone, group)),
    invitations.length + groups.all.length === 0 &&
      empty("groups", "No groups yet", `Start a crew, and invite ${phone.partner.name}.`),
    newGroup(phone),
  ];
}

const isWaiting = (phone, name, id) =>
  phone.outbox.payloads(name).some(({ groupId }) => groupId === id);

const emblem = ({ hosted }) => h("span.emblem", {}, icon(hosted ? "meetups" : "groups"));

function invitation(phone, group) {
  const { groups } = phone;
  const isAnswered = ["group:join", "group:leave"].some((name) => isWaiting(phone, name, group.id));
  const accept = { onclick: () => groups.accept(group.id), "data-cue": "accept" };
  return h(
    "div.panel.invitation",
    { key: group.id },
    emblem(group),
    h("div", {}, h("b", { dir: "auto" }, group.name), h("small", {}, "You are invited")),
    isAnswered
      ? h("p.queued", {}, icon("clock"), "Your answer is in the outbox.")
      : h(
          "div.buttons",
          {},
          h("button.primary", accept, "Accept"),
          h("button.secondary", { onclick: () => groups.leave(group.id) }, "Decline"),
        ),
  );
}

function row(phone, group) {
  const { id, conversation, unread } = group;
  const last = isWaiting(phone, "group:leave", id) ? "Leaving…" : group.messages.at(-1)?.body;
  return h(
    "button.panel.group",
    { key: id, "data-cue": `open-${id}`, onclick: () => phone.groups.open(id) },
    emblem(conversation),
    h(
      "div",
      {},
      h("b", { dir: "auto" }, conversation.name),
      h("small", { dir: "auto" }, last ?? "No messages yet"),
    ),
    unread.length > 0 && h("span.count", {}, unread.length),
  );
}

function newGroup(phone) {
  const { groups } = phone;
  const oninput = ({ target }) => {
    groups.state.name = target.value;
    phone.changed();
  };
  const field = { ...TITLE, value: groups.state.name, oninput };
  return h(
    "form.fields.last",
    { onsubmit: submitting(() => groups.create()) },
    h("label", {}, "Name of a new group", h("input", field)),
    h("button.primary", { "data-cue": "create-group" }, "Create group"),
  );
}

function groupScreen(phone, group) {
  const { id, conversation, memberIds } = group;
  const names = memberIds.map((userId) => group.nameOf(userId));
  const typing = group.typists.map((userId) => group.nameOf(userId)).join(", ");
  const members = `${names.length} ${names.length === 1 ? "member" : "members"}`;
  const about = isWaiting(phone, "group:create", id) ? "waiting to be created" : members;
  const back = {
    "aria-label": "All groups",
    "data-cue": "all-groups",
    onclick: () => phone.groups.open(null),
  };
  const leave = {
    "aria-label": "Leave group",
    title: "Leave group",
    onclick: () => phone.groups.leave(id),
  };
  return [
    h(
      "header.partner.crew",
      {},
      h("button.back", back, icon("back")),
      h(
        "div",
        {},
        h("h3", { dir: "auto" }, conversation.name),
        h("small", {}, typing ? `${typing} is typing…` : about),
      ),
      h("span.faces", { title: names.join(", ") }, names.slice(0, MOST_FACES).map(avatar)),
      !conversation.hosted && h("button.back", leave, icon("leave")),
    ),
    !conversation.hosted && !group.hasPartner && invite(phone, group),
    messageList(
      group,
      conversation.hosted ? "For those who are going" : `Welcome to ${conversation.name}`,
      { withNames: true },
    ),
    composer(group),
  ];
}

function invite({ partner, chat }, group) {
  if (!chat.conversation) return h("p.opening", {}, `Match with ${partner.name} to invite them.`);
  const { hasInvited } = group.state;
  const button = { onclick: () => group.invitePartner(), "data-cue": "invite" };
  return h(
    "div.offer",
    {},
    avatar(partner.name),
    h("b", {}, `${partner.name} is ${hasInvited ? "invited" : "not here yet"}`),
    hasInvited ? h("button.chip", button, "Ask again") : h("button.primary", button, "Invite"),
  );
}
