// The checklist's steps for a group, a picture and a meetup.

import { isSending, on, UNMATCHED, WAIT, within } from "./cues.js";

const crewsOf = ({ groups }) => groups.all.filter(({ conversation }) => !conversation.hosted);

/** A control of the list of groups, or the way there. */
function inList(phone, control, text) {
  if (!phone.groups.current) return within(phone, "groups", control, text);
  return within(phone, "groups", "all-groups", `Go back to the list ${on(phone)}.`);
}

function inGroup({ phone, id }, control, text) {
  if (phone.groups.current?.id === id) return within(phone, "groups", control, text);
  return inList(phone, `open-${id}`, `Open the group ${on(phone)}.`);
}

export function group(a, b) {
  if (isSending([a, b])) return WAIT;
  const invited = [a, b].find(({ groups }) => groups.state.invitations.length);
  if (invited) return inList(invited, "accept", `Nobody is added unasked. Accept ${on(invited)}.`);
  const [crew] = [a, b].flatMap(crewsOf);
  if (!crew) return inList(a, "create-group", `Create a group ${on(a)}.`);
  const { partner, chat } = crew.phone;
  if (!chat.conversation || chat.conversation.status === "closed") return UNMATCHED;
  if (crew.hasPartner || [a, b].every(({ groups }) => groups.find(crew.id))) return WAIT;
  return inGroup(crew, "invite", `Invite ${partner.name}.`);
}

export function picture(a, b) {
  const crew = crewsOf(a).find(({ id }) => b.groups.find(id));
  if (!crew) return group(a, b);
  if (isSending([a, b])) return WAIT;
  const sent = crew.messages.findLast(({ attachments }) => attachments);
  if (!sent) {
    if (crew.state.editing) return inGroup(crew, "send", "Finish the edit.");
    return inGroup(crew, "demo-picture", "Send the demo picture, or choose one of your own.");
  }
  const viewer = sent.senderId === a.account.id ? b : a;
  const thread = viewer.groups.find(crew.id);
  const { number } = sent;
  const seen = thread.find(number);
  if (!seen) return WAIT;
  const action = (control, text) =>
    inGroup(thread, thread.selected === number ? control : `actions-${number}`, text);
  if (!seen.reactions?.length) return action("react", `React to it ${on(viewer)}.`);
  if (thread.state.replyTo !== number) return action("reply", "Now reply to it.");
  if (thread.state.draft.trim()) return inGroup(thread, "send", "Now send it.");
  return inGroup(thread, "suggestion", "Pick a line or type one.");
}

function inMeetups(phone, control, text) {
  const { form, state } = phone.meetups;
  const hasForm = form.isOpen || !state.all.length;
  if (hasForm === (control === "create-meetup")) return within(phone, "meetups", control, text);
  return within(phone, "meetups", "new-meetup", hasForm ? "Go back to the meetup." : text);
}

export function meetup(a, b) {
  const [host, guest] = b.meetups.hosted && !a.meetups.hosted ? [b, a] : [a, b];
  const { hosted } = host.meetups;
  const { extras } = host.page;
  if (isSending([a, b]) || extras.some(({ isBusy }) => isBusy)) return WAIT;
  if (!hosted) return inMeetups(host, "create-meetup", `Host a meetup ${on(host)}.`);
  if (!hosted.room) return WAIT;
  const { name } = guest.account;
  const seen = guest.meetups.find(hosted.id);
  const absent = extras.find((extra) => !extra.isIn(hosted));
  const ask = ({ account }, text) => inMeetups(host, `extra-${account.name}`, text);
  if (seen?.status === "waiting") {
    return absent ? WAIT : ask(extras[0], `Let ${extras[0].account.name} leave. ${name} moves up.`);
  }
  if (absent) return ask(absent, `Let ${absent.account.name} join, and watch it fill up.`);
  if (seen?.status === "going") {
    return inMeetups(guest, `leave-${hosted.id}`, `Leave ${on(guest)}. The next in line moves up.`);
  }
  if (seen) return inMeetups(guest, `join-${hosted.id}`, `It is full. Join the line ${on(guest)}.`);
  if (!host.chat.conversation || host.chat.conversation.status === "closed") return UNMATCHED;
  return inMeetups(host, `invite-${hosted.id}`, `Invite ${name}.`);
}
