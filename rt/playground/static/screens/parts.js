// What several screens share.

import { h } from "../dom.js";
import { icon } from "../icons.js";

/** The attributes of a field for a name or a title. */
export const TITLE = { required: true, maxlength: 200, pattern: ".*\\S.*" };

/** A form's handler. The page itself never goes anywhere. */
export const submitting = (act) => (event) => {
  event.preventDefault();
  act();
};

export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });

export const clockTime = (at) =>
  new Date(at).toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });

/** Each demo person has a colour, which the style sheet knows by their initial. */
export const tint = (name) => `tint-${(name ?? "?")[0].toLowerCase()}`;

export const avatar = (name) =>
  h("span.avatar", { class: tint(name), "aria-hidden": true }, [...(name ?? "?")][0]);

export const empty = (symbol, title, text, ...rest) =>
  h("div.empty", {}, icon(symbol), h("h3", {}, title), h("p", {}, text), rest);

export const startOver = (phone) =>
  h("button.primary", { onclick: phone.page.startOver, "data-cue": "start-over" }, "Start over");

export function exercisePicker(phone, chosen, choose) {
  const choice = ({ exerciseId, name }) => {
    const props = { type: "button", "aria-pressed": exerciseId === chosen };
    return h("button", { ...props, onclick: () => choose(exerciseId) }, name);
  };
  const group = { role: "group", "aria-label": "Exercise" };
  return h("div.segments", group, phone.progress.state.records.map(choice));
}
