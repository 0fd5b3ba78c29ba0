// What a step of the checklist answers with: a text, and maybe a phone's control to press.

export const cue = (phone, control, text) => ({ phone, control, text });
export const on = (phone) => `on ${phone.account.name}'s phone`;

/** A control of a screen, or the way to that screen. */
export function within(phone, screen, control, text) {
  if (phone.chat.state.isNewMatch && screen === "chat")
    return cue(phone, "hello", `Say hello ${on(phone)}.`);
  if (phone.state.screen === screen && !phone.chat.state.isNewMatch)
    return cue(phone, control, text);
  return cue(
    phone,
    `tab-${screen}`,
    `Open ${screen[0].toUpperCase()}${screen.slice(1)} ${on(phone)}.`,
  );
}

export const startOver = (text) => ({
  control: "start-over",
  text: `${text} Start over for a fresh pair.`,
});

export const WAIT = { text: "On its way…" };
export const UNMATCHED = startOver("Only partners can invite each other.");

export const isSending = (phones) => phones.some(({ outbox }) => outbox.writes.length);
