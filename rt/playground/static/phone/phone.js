// One phone's app: what it knows, and how that survives a reload.

import { Client } from "../client/client.js";
import { Chat } from "./chat.js";
import { Deck } from "./deck.js";
import { Groups } from "./groups.js";
import { Meetups } from "./meetups.js";
import { Party } from "./party.js";
import { Pictures } from "./pictures.js";
import { Progress } from "./progress.js";
import { newPhoneState } from "./saved.js";
import { Training } from "./training.js";

const NOTICE_MS = 4500;

export class Phone {
  notice = null;
  // What the last landing sent and caught up on.
  landing = null;
  #noticeTimer;

  /** `page` has changed(), trace(phone, entry) and achieve(step). */
  constructor(account, partner, origin, saved, page) {
    Object.assign(this, { account, partner, origin, page });
    this.state = saved ?? newPhoneState();
    this.client = new Client(origin, account, this.state.client, this);
    this.deck = new Deck(this);
    this.chat = new Chat(this);
    this.training = new Training(this);
    this.party = new Party(this);
    this.progress = new Progress(this);
    this.groups = new Groups(this);
    this.meetups = new Meetups(this);
    this.pictures = new Pictures(this);
  }

  get features() {
    const { deck, chat, training, party, progress, groups, meetups, pictures } = this;
    return [deck, chat, training, party, progress, groups, ...groups.all, meetups, pictures];
  }

  get isOnline() {
    return this.client.status === "online";
  }

  get outbox() {
    return this.client.outbox;
  }

  start() {
    if (!this.state.airplane) this.client.start();
  }

  show(screen) {
    this.state.screen = screen;
    this.features.forEach((feature) => feature.shown?.(screen));
    this.changed();
  }

  setAirplane(isOn) {
    this.state.airplane = isOn;
    this.notice = null;
    clearTimeout(this.#noticeTimer);
    this.landing = isOn ? null : { sent: 0, missed: 0 };
    this.trace({ kind: "note", name: `airplane mode ${isOn ? "on" : "off"}` });
    if (isOn) this.client.stop();
    else this.client.start();
  }

  /** Returns whether the outbox took it. */
  write(name, payload) {
    try {
      this.outbox.add(name, payload);
    } catch (error) {
      this.notify("alert", error.message);
      return false;
    }
    if (!this.isOnline) this.trace({ kind: "queued", name, data: payload, note: "queued" });
    this.changed();
    return true;
  }

  /** Offline it does nothing: `ready` loads everything again. */
  async read(name, payload, use, refused = (error) => this.notify("alert", error.message)) {
    await this.client.call(name, payload).then(use, (error) => {
      if (error.code !== "offline") refused(error);
    });
    this.changed();
  }

  notify(icon, text) {
    this.notice = { icon, text };
    clearTimeout(this.#noticeTimer);
    this.#noticeTimer = setTimeout(() => {
      this.notice = this.landing = null;
      this.changed();
    }, NOTICE_MS);
    this.changed();
  }

  // The client calls the rest.

  snapshot(bootstrap) {
    this.features.forEach((feature) => feature.snapshot?.(bootstrap));
  }

  roomState(room, state) {
    this.features.forEach((feature) => feature.roomState?.(room, state));
    this.changed();
  }

  roomLost(room) {
    this.features.forEach((feature) => feature.roomLost?.(room));
    this.changed();
  }

  event(name, data, missed) {
    this.features.forEach((feature) => feature.events[name]?.(data));
    if (missed) this.#countLanding("missed");
    this.changed();
  }

  settled(write, { data, error }) {
    if (error) this.notify("alert", error.message);
    else if (write.waited) this.#countLanding("sent");
    this.features.forEach((feature) => feature.answers?.[write.name]?.(write.payload, data, error));
    this.changed();
  }

  changed() {
    this.page.changed();
  }

  trace(entry) {
    this.page.trace(this, entry);
  }

  #countLanding(what) {
    if (!this.landing) return;
    this.landing[what] += 1;
    const { sent, missed } = this.landing;
    this.notify("wifi", `Back online: ${sent} sent, ${missed} caught up`);
    if (!this.outbox.writes.some((write) => write.waited)) this.page.achieve("airplane");
  }
}
