// The parts of the Train screen that are about a party.

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { REST_S } from "../phone/party.js";
import { avatar, number, tint } from "./parts.js";

const minutes = (seconds) => `${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, "0")}`;
const sets = (count) => `${count} ${count === 1 ? "set" : "sets"}`;

export function partyOffer({ party, partner }) {
  if (!party.canInvite || party.state.invitationId) return null;
  const button = { onclick: () => party.start(), "data-cue": "start-party" };
  return h("button.primary.secondary", button, `Share a bar with ${partner.name}`);
}

export function partyInvitation({ party, partner }) {
  if (!party.state.invitationId) return null;
  const accept = { onclick: () => party.accept(), "data-cue": "join-party" };
  return h(
    "div.panel.invitation",
    {},
    h("span.emblem", {}, icon("train")),
    h("div", {}, h("b", {}, `Share a bar with ${partner.name}`), h("small", {}, "You are invited")),
    h(
      "div.buttons",
      {},
      h("button.primary", accept, "Accept"),
      h("button.secondary", { onclick: () => party.decline() }, "Decline"),
    ),
  );
}

export function turnCard(phone) {
  const { party, progress } = phone;
  const { turn } = party.current;
  if (!turn) return h("p.queued", {}, icon("clock"), "The party is on its way. Lift meanwhile.");
  const name = party.member(turn.userId)?.name ?? phone.partner.name;
  const { weightKg, reps } = turn.load ?? {};
  const exercise = turn.exerciseId && progress.recordOf(turn.exerciseId)?.name;
  const load = [weightKg != null && `${number(weightKg)} kg`, reps].filter(Boolean).join(" × ");
  return h(
    "div.turn",
    { class: party.isOwnTurn ? "own" : tint(phone.partner.name) },
    h(
      "div",
      { role: "status" },
      h("h4", { dir: "auto" }, party.isOwnTurn ? "Your turn" : `${name} is up`),
      h("p.load", {}, h("b", {}, load || "Any weight"), " ", exercise),
      turn.change && plateChange(turn.change),
    ),
    pacing(phone),
  );
}

function plateChange({ unit, remove, add }) {
  const listed = (plates, where) => {
    const weights = plates.flatMap(({ weight, pairs }) => Array(pairs).fill(weight));
    return weights.length && `${weights.join(" + ")} ${unit} ${where}`;
  };
  const steps = [listed(remove, "off"), listed(add, "on")].filter(Boolean);
  const text = steps.length ? `Each side: ${steps.join(", ")}` : "The bar stays as it is";
  return h("p.plates", {}, text);
}

function pacing({ party, isOnline }) {
  const left = party.restLeftS;
  const clock = left ? `Rest ${minutes(left)}` : "Ready";
  // Not `disabled`, which would take the keyboard's focus away.
  const button = (name, text, act) => {
    const isWaiting = party.isWaiting(name);
    return h("button.chip", { "aria-disabled": isWaiting, onclick: isWaiting ? null : act }, text);
  };
  return h(
    "div.pacing",
    {},
    h("span", { role: "timer" }, icon("clock"), clock, !isOnline && h("small", {}, "last heard")),
    button("party:rest", left ? "End rest" : "Rest", () => party.rest(left ? 0 : REST_S)),
    button("party:skip", "Skip", () => party.skip()),
  );
}

/** Everyone's totals as the server has them, so both phones show the same. */
export function standings(phone) {
  const { party, partner, training, account } = phone;
  const { members, summaries } = party.current;
  const remark = ({ userId, finishedAt, isAway }) => {
    const summary = summaries?.find((each) => each.userId === userId);
    if (summary) return `${summary.reps} reps in ${minutes(Math.round(summary.durationS))}`;
    const waiting = userId === account.id && training.state.own && training.pendingSets.length;
    if (waiting) return `${sets(waiting)} waiting`;
    return finishedAt ? "Finished" : isAway && "No signal";
  };
  const row = (member) =>
    h(
      "li",
      { key: member.userId },
      avatar(member.name),
      h("div", {}, h("span.name", { dir: "auto" }, member.name), h("small", {}, remark(member))),
      h("b", {}, `${sets(member.setCount)} · ${number(member.volumeKg)} kg`),
    );
  const isAlone = party.isLifting && members.length > 0 && !party.member(partner.id);
  return h(
    "ul.standings",
    { "aria-label": "Everyone's totals" },
    members.map(row),
    isAlone &&
      h(
        "li",
        {},
        avatar(partner.name),
        h("div", {}, `${partner.name} is not here`),
        h("button.chip", { onclick: () => party.invitePartner() }, "Ask again"),
      ),
  );
}

export function partySummary(phone) {
  const { members, summaries } = phone.party.current;
  const volume = members.reduce((sum, member) => sum + member.volumeKg, 0);
  const title = summaries
    ? `Party finished: ${number(volume)} kg together`
    : "You have finished. The party ends with its last lifter.";
  return h("div.panel", {}, h("h4", { role: "status" }, title), standings(phone));
}
