// The checklist's step for a party: turns at the bar, a set without signal, and the summary.

import { cue, isSending, on, UNMATCHED, WAIT, within } from "./cues.js";

const TURNS_BEFORE_FLIGHT = 2;

/** Whether both phones have heard of every set that the server has stored. */
const isHeard = (phones) =>
  phones.every(({ account, training }) =>
    phones.every(
      ({ party }) => party.member(account.id)?.setCount === training.state.own.sets.length,
    ),
  );

function atBar(phone, control, text) {
  if (!phone.training.state.watched) return within(phone, "train", control, text);
  return within(phone, "train", "stop-watching", `Stop watching ${on(phone)}.`);
}

function flight(flyer) {
  const { account, party, training } = flyer;
  if (!party.isLifting) return cue(flyer, "airplane", `Bring ${account.name} back online.`);
  if (!training.pendingSets.length) return atBar(flyer, "log", "Lift anyway. The set waits.");
  return cue(flyer, "airplane", "Switch it off: both phones get the same totals.");
}

function gather(a, b) {
  const invited = [a, b].find(({ party }) => party.state.invitationId);
  if (invited) return within(invited, "train", "join-party", `Accept ${on(invited)}.`);
  const host = [a, b].find(({ party }) => party.isLifting);
  if (host) return { text: `Waiting for ${host.partner.name}. If they declined, ask again.` };
  if (!a.party.canInvite) return UNMATCHED;
  return atBar(a, "start-party", `Start a party ${on(a)}.`);
}

export function party(a, b) {
  const phones = [a, b];
  const flyer = phones.find(({ state }) => state.airplane);
  if (flyer) return flight(flyer);
  if (isSending(phones)) return WAIT;
  const { current } = a.party;
  if (!current || current.id !== b.party.current?.id) return gather(a, b);
  const lifting = phones.filter(({ party }) => party.isLifting);
  if (!lifting.length) return WAIT;
  if (lifting.length === 1 || phones.some(({ party }) => party.current.hasLiftedOffline)) {
    return atBar(lifting[0], "finish", `Finish ${on(lifting[0])}. The summary follows.`);
  }
  const lifter = phones.find(({ party }) => party.isOwnTurn);
  if (!lifter || !isHeard(phones) || current.turn?.number !== b.party.current.turn?.number)
    return WAIT;
  const { name } = lifter.account;
  if (current.turn.number <= TURNS_BEFORE_FLIGHT)
    return atBar(lifter, "log", `It is ${name}'s turn. Log a set, and the turn passes.`);
  return cue(lifter, "airplane", `Switch ${name}'s phone to airplane mode.`);
}
