import { h } from "../dom.js";
import { icon } from "../icons.js";
import { avatar, exercisePicker, number, submitting } from "./parts.js";
import { partyInvitation, partyOffer, partySummary, standings, turnCard } from "./party.js";

const CHEERS = ["Let's go!", "Strong!", "One more!"];

export function trainScreen(phone) {
  const { training } = phone;
  if (training.state.watched) return watching(phone, training.state.watched);
  if (phone.party.isLifting) return sharing(phone, training.state.own);
  return training.isTraining ? logging(phone, training.state.own) : lobby(phone);
}

function lobby(phone) {
  const { training, progress, party } = phone;
  const { own } = training.state;
  const record = ({ name, set }) =>
    h(
      "li",
      {},
      icon("trophy"),
      h("span", {}, name),
      h("b", {}, `${number(set.weightKg)} kg × ${set.reps}`),
    );
  return [
    h("header.title", {}, h("h3", {}, "Train")),
    partyInvitation(phone) ?? (!party.current && liveOffer(phone)),
    party.current && partySummary(phone),
    own &&
      !party.current &&
      h(
        "div.panel",
        {},
        h("h4", {}, "Workout finished"),
        totals([...own.sets, ...training.pendingSets]),
      ),
    h(
      "div.panel",
      {},
      h("h4", {}, "Records to beat"),
      h("ul.rows", {}, progress.state.records.map(record)),
    ),
    h(
      "button.primary.last",
      { onclick: () => training.start(), "data-cue": "start" },
      "Start a workout",
    ),
    partyOffer(phone),
  ];
}

function liveOffer({ training, partner }) {
  if (!training.state.live) return null;
  return h(
    "div.offer",
    {},
    avatar(partner.name),
    h("b", {}, `${partner.name} is training`),
    h("button.primary", { onclick: () => training.watch(), "data-cue": "watch" }, "Watch"),
  );
}

function logging(phone, workout) {
  const { training } = phone;
  const { pendingSets } = training;
  return [
    h("header.title", {}, h("h3", {}, workout.name ?? "Workout"), finish(training)),
    partyInvitation(phone) ?? liveOffer(phone),
    totals([...workout.sets, ...pendingSets]),
    feed(phone, workout, pendingSets, "Log your first set."),
    logger(phone, () => training.logSet()),
    partyOffer(phone),
  ];
}

function sharing(phone, workout) {
  const { training, party } = phone;
  const leave = { "aria-label": "Leave party", title: "Leave party", onclick: () => party.leave() };
  return [
    h(
      "header.title",
      {},
      h("h3", {}, "Shared bar"),
      h("button.back", leave, icon("leave")),
      finish(training),
    ),
    partyInvitation(phone),
    turnCard(phone),
    standings(phone),
    feed(phone, workout, training.pendingSets, "Your own sets appear here."),
    logger(phone, () => party.logSet()),
  ];
}

const finish = (training) =>
  h("button.chip", { onclick: () => training.finish(), "data-cue": "finish" }, "Finish");

function logger(phone, log) {
  const { training } = phone;
  const { form } = training;
  return h(
    "form.logger",
    { onsubmit: submitting(log) },
    exercisePicker(phone, form.exerciseId, (exerciseId) => training.change({ exerciseId })),
    stepper(training, "weightKg", { label: "kg", noun: "weight", step: 2.5, max: 2000 }),
    stepper(training, "reps", { label: "reps", noun: "reps", step: 1, max: 10_000 }),
    h("button.primary", { "data-cue": "log", disabled: !form.exerciseId }, "Log set"),
  );
}

function stepper(training, field, { label, noun, step, max }) {
  const value = training.form[field] ?? 0;
  const set = (next) => training.change({ [field]: Math.min(max, Math.max(0, next)) });
  const button = (word, symbol, by) =>
    h(
      "button",
      {
        type: "button",
        "aria-label": `${word} ${noun}`,
        "data-cue": `${symbol}-${noun}`,
        onclick: () => set(value + by),
      },
      icon(symbol),
    );
  const input = {
    type: "number",
    min: 0,
    max,
    step: Number.isInteger(step) ? 1 : "any",
    required: true,
    value,
    // The form's own validation explains a value that is left out here.
    onchange: ({ target }) => target.validity.valid && set(target.valueAsNumber),
  };
  return h(
    "div.stepper",
    {},
    button("Less", "minus", -step),
    h("label", {}, h("input", input), label),
    button("More", "plus", step),
  );
}

function watching(phone, workout) {
  const { training, partner } = phone;
  const cheer = (text) =>
    h(
      "button.chip",
      { onclick: () => training.cheer(text), "data-cue": "cheer" },
      icon("cheer"),
      text,
    );
  const back = {
    "aria-label": "Stop watching",
    "data-cue": "stop-watching",
    onclick: () => training.stopWatching(),
  };
  return [
    h(
      "header.title",
      {},
      h("button.back", back, icon("back")),
      h("h3", {}, `Watching ${partner.name}`),
      workout.finishedAt ? h("small", {}, "Finished") : h("span.live", {}, "Live"),
    ),
    partyInvitation(phone),
    totals(workout.sets),
    feed(phone, workout, [], `Waiting for ${partner.name}'s first set.`),
    h("div.chips.cheers", {}, CHEERS.map(cheer)),
  ];
}

function totals(sets) {
  const figure = (value, label) => h("div", {}, h("dt", {}, label), h("dd", {}, number(value)));
  const volume = sets.reduce((sum, set) => sum + set.weightKg * set.reps, 0);
  const heaviest = Math.max(0, ...sets.map((set) => set.weightKg));
  return h(
    "dl.totals",
    {},
    figure(sets.length, "Sets"),
    figure(volume, "Volume, kg"),
    figure(heaviest, "Top, kg"),
  );
}

/** Sets and cheers in the order of their times, then the sets that are still in the outbox. */
function feed({ training, progress }, workout, pending, placeholder) {
  const setRow = (set) =>
    h(
      "li.set",
      {
        key: set.id ?? set.setId,
        class: set.id ? training.state.recordSets[set.id] && "record" : "pending",
      },
      h("span.ordinal", {}, set.number ?? icon("clock", "Waiting")),
      h("span", {}, progress.recordOf(set.exerciseId)?.name ?? "Other exercise"),
      training.state.recordSets[set.id] && icon("trophy", "Record"),
      h("b", {}, `${number(set.weightKg ?? 0)} kg × ${set.reps ?? 0}`),
    );
  const cheerRow = ({ id, name, text }) =>
    h("li.cheer", { key: id }, icon("cheer"), h("span", {}, `${name}: ${text}`));
  const timeOf = (item) => Date.parse(item.completedAt ?? item.sentAt);
  const items = [...workout.sets, ...workout.cheers].sort((a, b) => timeOf(a) - timeOf(b));
  const rows = [...items, ...pending].map((item) => (item.sentAt ? cheerRow(item) : setRow(item)));
  return h(
    "div.scroller",
    { tabindex: 0, role: "log", "aria-label": "Sets and cheers" },
    h("ol.feed", {}, rows.length ? rows : h("li.opening", {}, placeholder)),
  );
}
