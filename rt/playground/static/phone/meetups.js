// The meetups that the user hosts, goes to, waits for or is invited to.

import { timeZone } from "../client/client.js";

// One fewer than the demo has people, so that somebody has to wait.
export const PLACES = 3;
const DURATION_S = 3600;
// Only those going may follow a meetup's room. The others ask for its counts while they look.
const ASK_EVERY_MS = 4000;

/** In the form that a datetime-local field takes. */
function tomorrowEvening() {
  const day = new Date();
  day.setDate(day.getDate() + 1);
  // Swedish dates are written as in ISO 8601.
  return `${day.toLocaleDateString("sv")}T18:00`;
}

export class Meetups {
  /** The title and time of the next one, and whether the user has asked for the form. */
  form = { title: "Squat club", time: tomorrowEvening(), isOpen: false };
  #latestReads = new Map();

  events = {
    ready: () => this.#load(),
    "meetup:changed": ({ meetup }) => this.#note(meetup),
    "meetup:cancelled": ({ meetup }) => this.#note(meetup),
    "meetup:invited": ({ meetup }) => {
      this.#note(meetup);
      this.phone.notify("meetups", `You are invited to ${meetup.title}`);
    },
    "meetup:promoted": ({ meetup }) => {
      this.#note(meetup);
      this.phone.notify("check", "A place came free. You're going!");
      this.phone.page.achieve("meetup");
    },
    "meetup:gone": ({ meetupId }) => {
      if (this.find(meetupId)) this.#note({ id: meetupId, status: null, conversationId: null });
    },
    "meetup:counted": ({ room }) => this.roomState(room),
  };

  answers = {
    "meetup:create": ({ meetupId, title }, meetup, error) => {
      if (!error) return;
      this.#drop(meetupId);
      Object.assign(this.form, { title, isOpen: true });
    },
    "meetup:join": ({ meetupId }) => this.#read(meetupId),
    "meetup:invite": ({ meetupId }) => this.#read(meetupId),
  };

  constructor(phone) {
    this.phone = phone;
    this.state = phone.state.meetups ??= { all: [] };
    setInterval(() => this.shown(phone.state.screen), ASK_EVERY_MS);
  }

  /** The newest one that this user hosts. */
  get hosted() {
    return this.state.all.find((each) => each.hostId === this.phone.account.id && isOn(each));
  }

  /** What the tab's badge counts. */
  get news() {
    return this.state.all.filter((each) => each.status === "invited" && isOn(each)).length;
  }

  find(meetupId) {
    return this.state.all.find(({ id }) => id === meetupId);
  }

  /** The name of the last write about this meetup that is still in the outbox. */
  waitingWrite(meetupId) {
    return this.phone.outbox.writes.findLast(({ payload }) => payload.meetupId === meetupId)?.name;
  }

  shown(screen) {
    if (screen !== "meetups" || document.hidden) return;
    for (const each of this.state.all) {
      if (each.status !== "going" && isOn(each) && !this.#latestReads.has(each.id))
        this.#read(each.id);
    }
  }

  /** The room leaves out who is waiting, so any news there is a reason to ask. */
  roomState(room) {
    const meetup = this.state.all.find((each) => each.room === room);
    if (meetup) this.#read(meetup.id);
  }

  change(fields) {
    Object.assign(this.form, fields);
    this.phone.changed();
  }

  /** The phone picks the id, so that an invitation can wait behind this write. */
  create() {
    const { account } = this.phone;
    const id = crypto.randomUUID();
    const plan = {
      title: this.form.title,
      activity: "gym",
      startsAt: new Date(this.form.time).toISOString(),
      durationS: DURATION_S,
      tz: timeZone(),
      capacity: PLACES,
      visibility: "tenant",
      directions: "Rack 3, by the window",
    };
    if (!this.phone.write("meetup:create", { meetupId: id, ...plan })) return;
    const going = [{ userId: account.id, name: account.name }];
    const seats = { hostId: account.id, status: "going", going, goingCount: 1, waitingCount: 0 };
    this.state.all.unshift({ id, ...plan, ...seats });
    this.form.isOpen = false;
  }

  /** `verb` is "join", "leave" or "cancel". */
  ask(verb, meetupId) {
    this.phone.write(`meetup:${verb}`, { meetupId });
  }

  invitePartner(meetupId) {
    this.phone.write("meetup:invite", { meetupId, userIds: [this.phone.partner.id] });
  }

  #load() {
    this.state.all.forEach(({ id }) => this.#read(id));
    this.phone.read("meetup:list", {}, ({ meetups }) => {
      meetups.filter(({ id }) => !this.find(id)).forEach((meetup) => this.#note(meetup));
    });
  }

  #note(meetup) {
    if (this.find(meetup.id)) Object.assign(this.find(meetup.id), meetup);
    else this.state.all.unshift(meetup);
    this.#read(meetup.id);
  }

  /** Answers can overtake each other, so only the last question counts. */
  async #read(meetupId) {
    const isUnborn = this.phone.outbox
      .payloads("meetup:create")
      .some((each) => each.meetupId === meetupId);
    // `room` is the server's to give: without it, the meetup is known to this phone alone.
    if (isUnborn && !this.find(meetupId)?.room) return;
    const question = Symbol();
    const isLatest = () => this.#latestReads.get(meetupId) === question;
    this.#latestReads.set(meetupId, question);
    const use = (meetup) => {
      if (!isLatest()) return;
      Object.assign(this.find(meetupId) ?? {}, meetup);
      if (meetup.status === "going" && isOn(meetup)) this.phone.client.join(meetup.room);
    };
    const refused = ({ code }) => isLatest() && code === "not_found" && this.#drop(meetupId);
    await this.phone.read("meetup:get", { meetupId }, use, refused);
    if (isLatest()) this.#latestReads.delete(meetupId);
  }

  #drop(meetupId) {
    this.state.all = this.state.all.filter(({ id }) => id !== meetupId);
  }
}

/** Neither cancelled nor over. */
export const isOn = ({ isCancelled, startsAt, durationS }) =>
  !isCancelled && Date.parse(startsAt) + durationS * 1000 > Date.now();
