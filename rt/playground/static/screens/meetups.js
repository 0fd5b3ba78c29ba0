import { h } from "../dom.js";
import { icon } from "../icons.js";
import { isOn, PLACES } from "../phone/meetups.js";
import { avatar, clockTime, empty, submitting, TITLE } from "./parts.js";

const MOST_SEATS = 12;
const QUEUED = {
  "meetup:create": "This meetup is in the outbox.",
  "meetup:invite": "The invitation is in the outbox.",
  "meetup:join": "Your request is in the outbox. The server gives the places.",
  "meetup:leave": "Your leaving is in the outbox.",
  "meetup:cancel": "The cancelling is in the outbox.",
};

export function meetupsScreen(phone) {
  const { meetups } = phone;
  const { all } = meetups.state;
  const hasForm = meetups.form.isOpen || !all.length;
  const toggle = { "data-cue": "new-meetup", onclick: () => meetups.change({ isOpen: !hasForm }) };
  return [
    h(
      "header.title",
      {},
      h("h3", {}, "Meetups"),
      all.length > 0 && h("button.chip", toggle, hasForm ? "Back" : "New"),
    ),
    hasForm ? newMeetup(phone) : all.map((meetup) => [card(phone, meetup), extras(phone, meetup)]),
  ];
}

function newMeetup({ meetups }) {
  const field = (name, props) => {
    const oninput = ({ target }) => meetups.change({ [name]: target.value });
    return h("input", { required: true, value: meetups.form[name], oninput, ...props });
  };
  return [
    empty(
      "meetups",
      "Fix a time",
      `There are ${PLACES} places. Whoever comes later waits in line.`,
    ),
    h(
      "form.fields",
      { onsubmit: submitting(() => meetups.create()) },
      h("label", {}, "Title", field("title", TITLE)),
      h("label", {}, "Starts", field("time", { type: "datetime-local", max: "9999-12-31T00:00" })),
      h("button.primary", { "data-cue": "create-meetup" }, "Host a meetup"),
    ),
  ];
}

function card(phone, meetup) {
  const { id, title, startsAt, capacity, goingCount, waitingCount, directions } = meetup;
  const date = (format) => new Date(startsAt).toLocaleDateString("en-GB", format);
  const queued = QUEUED[phone.meetups.waitingWrite(id)];
  const waiting = meetup.waiting?.map(({ name }) => name).join(", ");
  return h(
    "article.panel.meetup",
    { key: id },
    h(
      "header",
      {},
      h("span.date", {}, h("small", {}, date({ month: "short" })), date({ day: "numeric" })),
      h(
        "div",
        {},
        h("b", { dir: "auto" }, title),
        h("small", {}, `${date({ weekday: "long" })}, ${clockTime(startsAt)}`),
        meetup.status === "going" && h("small", { dir: "auto" }, directions),
      ),
    ),
    seats(meetup),
    h(
      "p.tally",
      {},
      h("b.taken", {}, `${goingCount} of ${capacity} places taken`),
      standing(phone, meetup),
    ),
    waitingCount > 0 && h("p.waitlist", {}, `Waiting list: ${waiting || waitingCount}`),
    queued && h("p.queued", {}, icon("clock"), queued),
    isOn(meetup) && h("div.buttons", {}, buttons(phone, meetup)),
  );
}

/** Only those going learn who else is. The others see that a place is taken. */
function seats({ status, going, goingCount, capacity }) {
  const seat = (_, index) => {
    const person = status === "going" && going?.[index];
    if (person)
      return h("li", { key: person.userId }, avatar(person.name), h("span.name", {}, person.name));
    return index < goingCount
      ? h("li", { key: "taken" }, h("span.seat.filled", {}, icon("check")), "Taken")
      : h("li", { key: "free" }, h("span.seat"), "Free");
  };
  return h("ol.seats", {}, Array.from({ length: Math.min(capacity, MOST_SEATS) }, seat));
}

function standing({ account }, meetup) {
  const { status, hostId, placeInLine, isCancelled } = meetup;
  if (!isOn(meetup)) return h("span.standing", {}, isCancelled ? "Cancelled" : "Over");
  const text = {
    going: hostId === account.id ? "Hosting" : "Going",
    waiting: placeInLine ? `No. ${placeInLine} in line` : "In line",
    invited: "Invited",
  }[status];
  return text && h("span.standing", { class: status }, text);
}

function buttons(phone, meetup) {
  const { meetups, groups, partner } = phone;
  const { id, status, conversationId } = meetup;
  const button = (kind, label, cue, onclick) =>
    h(`button.${kind}`, { key: cue, "data-cue": `${cue}-${id}`, onclick }, label);
  const ask = (kind, label, verb) => button(kind, label, verb, () => meetups.ask(verb, id));
  const chat =
    groups.find(conversationId) &&
    button("secondary", "Open chat", "chat", () => groups.open(conversationId));
  const waitingWrite = meetups.waitingWrite(id);
  if (meetup.hostId === phone.account.id) {
    const people = [meetup.going, meetup.waiting, meetup.invited].flat();
    const isAsked =
      waitingWrite === "meetup:invite" || people.some((each) => each?.userId === partner.id);
    const invite = button("primary", `Invite ${partner.name}`, "invite", () =>
      meetups.invitePartner(id),
    );
    if (waitingWrite === "meetup:cancel") return [];
    return [
      phone.chat.conversation && !isAsked && invite,
      chat,
      ask("secondary", "Cancel", "cancel"),
    ];
  }
  const isIn = waitingWrite
    ? waitingWrite === "meetup:join"
    : ["going", "waiting"].includes(status);
  if (isIn) return [chat, ask("secondary", "Leave", "leave")];
  return ask(
    "primary",
    meetup.goingCount < meetup.capacity ? "Join" : "Join the waiting list",
    "join",
  );
}

/** No part of the app: it stands for two more phones, which airplane mode here does not reach. */
function extras(phone, meetup) {
  if (meetup !== phone.meetups.hosted || !meetup.room) return null;
  const button = (extra) => {
    const { name } = extra.account;
    const onclick = () =>
      extra.joinOrLeave(meetup).catch((error) => phone.notify("alert", error.message));
    const props = { "aria-disabled": extra.isBusy, "data-cue": `extra-${name}`, onclick };
    return h("button", props, avatar(name), `${name} ${extra.isIn(meetup) ? "leaves" : "joins"}`);
  };
  return h(
    "aside.extras",
    {},
    h("p", {}, "Two more demo accounts, on other phones"),
    phone.page.extras.map(button),
  );
}
