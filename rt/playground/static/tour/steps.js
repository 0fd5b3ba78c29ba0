// The checklist. Each step looks at the phones, and names the one control to press next.

import { cue, on, startOver, within } from "./cues.js";
import { party } from "./party.js";
import { group, meetup, picture } from "./together.js";

function match(...phones) {
  if (phones.some(({ deck, partner }) => deck.state.swiped[partner.id] === "no")) {
    return startOver("A pass is final.");
  }
  const phone = phones.find(({ deck }) => deck.offersPartner);
  if (!phone) {
    const isSure = phones.every(({ deck, partner }) => deck.state.swiped[partner.id] === "yes");
    return isSure
      ? { text: "Two yeses make a match." }
      : startOver("These two have decided already.");
  }
  const isPartner = phone.deck.state.cards[0].targetId === phone.partner.id;
  const text = isPartner ? `Say yes to ${phone.partner.name}` : `Look for ${phone.partner.name}`;
  return within(phone, "discover", isPartner ? "yes" : "no", `${text} ${on(phone)}.`);
}

function send(phone, text) {
  const status = phone.chat.conversation?.status;
  if (!status) return { text: "Waiting for the conversation. If none comes, start over." };
  if (status === "expired")
    return within(phone, "chat", "reopen", "The conversation has expired. Reopen it.");
  if (status !== "active") return startOver("The conversation is over.");
  if (phone.chat.state.draft.trim() || phone.chat.state.editing)
    return within(phone, "chat", "send", "Now send it.");
  return within(phone, "chat", "suggestion", text);
}

function chat(a, b) {
  for (const reader of [a, b]) {
    if (reader.chat.unread.length)
      return within(reader, "chat", null, "One tick is sent, two are read.");
  }
  const isOpen = (phone) => phone.state.screen === "chat" && !phone.chat.state.isNewMatch;
  if (isOpen(a) && !isOpen(b)) return within(b, "chat");
  if (a.chat.pending.length || a.chat.state.messages.length)
    return { text: "One tick is sent, two are read." };
  return send(a, `Pick a line or type one. ${b.account.name} sees the typing.`);
}

/** Whoever is training goes first. */
const athleteFirst = (a, b) => (b.training.isTraining && !a.training.isTraining ? [b, a] : [a, b]);

function toLogger(athlete) {
  const { training } = athlete;
  if (training.state.watched)
    return within(athlete, "train", "stop-watching", `Stop watching ${on(athlete)}.`);
  return (
    !training.isTraining && within(athlete, "train", "start", `Start a workout ${on(athlete)}.`)
  );
}

function toWatching(athlete, fan) {
  const { watched } = fan.training.state;
  if (watched?.id === athlete.training.state.own.id)
    return fan.state.screen !== "train" && within(fan, "train");
  if (watched) return within(fan, "train", "stop-watching", `Leave the old workout ${on(fan)}.`);
  return within(fan, "train", "watch", `Watch it ${on(fan)}.`);
}

function watch(...phones) {
  const [athlete, fan] = athleteFirst(...phones);
  const text = `Log a set. ${fan.account.name} sees it at once.`;
  return toLogger(athlete) || toWatching(athlete, fan) || within(athlete, "train", "log", text);
}

function cheer(...phones) {
  const [athlete, fan] = athleteFirst(...phones);
  return (
    toLogger(athlete) ||
    toWatching(athlete, fan) ||
    within(fan, "train", "cheer", `Send a cheer ${on(fan)}.`)
  );
}

function record(...phones) {
  const [athlete] = athleteFirst(...phones);
  const { exerciseId, weightKg, reps } = athlete.training.form;
  const best = athlete.progress.recordOf(exerciseId)?.value;
  const next = () => {
    if (weightKg <= best) return ["plus-weight", `The record is ${best} kg. Add weight.`];
    return reps
      ? ["log", `Log ${weightKg} kg, and the record falls.`]
      : ["plus-reps", "Add a rep."];
  };
  return toLogger(athlete) || within(athlete, "train", ...next());
}

function airplane(a, b) {
  const [flyer, other] = b.state.airplane && !a.state.airplane ? [b, a] : [a, b];
  const { name } = flyer.account;
  if (flyer.chat.conversation?.status !== "active") {
    return flyer.state.airplane
      ? cue(flyer, "airplane", `Bring ${name} back online.`)
      : send(flyer);
  }
  if (flyer.landing && flyer.outbox.writes.length) return { text: "The outbox drains." };
  if (!flyer.state.airplane)
    return cue(flyer, "airplane", `Switch ${name}'s phone to airplane mode.`);
  if (other.state.airplane)
    return cue(other, "airplane", `Bring ${other.account.name} back online.`);
  if (!flyer.chat.pending.length) return send(flyer, "Write anyway. It waits in the outbox.");
  const lastKnown = ({ chat }) => chat.state.messages.at(-1)?.number ?? 0;
  if (lastKnown(other) <= lastKnown(flyer))
    return send(other, `Now write something that ${name} will miss.`);
  return cue(flyer, "airplane", `Switch it off: the outbox drains, and ${name} catches up.`);
}

const progress = (a) => within(a, "progress", null, "Loading the charts…");

export const STEPS = [
  { id: "match", title: "Swipe and match", next: match },
  { id: "chat", title: "Chat, with read ticks", next: chat },
  { id: "watch", title: "Watch a workout live", next: watch },
  { id: "cheer", title: "Cheer", next: cheer },
  { id: "record", title: "Break a record", next: record },
  { id: "airplane", title: "Lose the signal", next: airplane, goesOffline: true },
  { id: "progress", title: "See the progress", next: progress },
  { id: "group", title: "Form a group", next: group },
  { id: "picture", title: "Share a picture", next: picture },
  { id: "meetup", title: "Fill a meetup", next: meetup },
  { id: "party", title: "Share a bar", next: party, goesOffline: true },
];

/** The first open step with its `text`, and the `phone` and `control` if there is one to press. */
export function nextMove(phones, done) {
  const step = STEPS.find(({ id }) => !done.includes(id));
  if (!step) return { text: "That's the tour. Both phones are yours to play with." };
  for (const phone of phones) {
    const { name } = phone.account;
    if (phone.client.failure?.code === "unauthenticated") {
      return { step, ...startOver(`${name} can no longer sign in.`) };
    }
    if (phone.client.failure)
      return { step, ...cue(phone, "reconnect", `Reconnect ${name}'s phone.`) };
    if (phone.state.airplane) {
      if (!step.goesOffline)
        return { step, ...cue(phone, "airplane", `Bring ${name} back online.`) };
    } else if (!phone.isOnline || !phone.deck.state.cards) {
      return { step, text: `Connecting ${name}'s phone…` };
    }
  }
  return { step, ...step.next(...phones) };
}
