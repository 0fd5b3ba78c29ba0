// The user's groups and invitations.

import { Group } from "./group.js";
import { newThreadState } from "./thread.js";

export class Groups {
  events = {
    ready: () => this.#load(),
    "group:invited": ({ group }) => {
      this.#noteInvitation(group);
      this.phone.notify("groups", `You are invited to ${group.name}`);
    },
    "group:uninvited": ({ groupId }) => this.#dropInvitation(groupId),
    "group:joined": ({ group }) => this.#follow(group),
    "group:left": ({ groupId }) => this.#drop(groupId),
  };

  answers = {
    "group:create": ({ groupId, name }, group, error) => {
      if (!error) return;
      this.#drop(groupId);
      this.state.name = name;
    },
    "group:join": ({ groupId }, group, error) => error && this.#dropInvitation(groupId),
  };

  constructor(phone) {
    this.phone = phone;
    this.state = phone.state.groups ??= {
      all: [],
      invitations: [],
      needsList: true,
      openId: null,
      // Of the next group.
      name: "Morning crew",
    };
    this.all = this.state.all.map((state) => new Group(phone, state));
  }

  get current() {
    return this.find(this.state.openId);
  }

  /** What the tab's badge counts. */
  get news() {
    return this.all.reduce(
      (sum, group) => sum + group.unread.length,
      this.state.invitations.length,
    );
  }

  find(groupId) {
    return this.all.find(({ id }) => id === groupId);
  }

  snapshot() {
    Object.assign(this.state, { invitations: [], needsList: true });
  }

  roomLost(room) {
    const group = this.all.find(({ conversation }) => conversation.room === room);
    if (group) this.#drop(group.id);
  }

  open(groupId) {
    this.state.openId = groupId;
    this.phone.show("groups");
  }

  /** The phone picks the id, so that invitations and messages can wait behind this write. */
  create() {
    const [id, { name }] = [crypto.randomUUID(), this.state];
    if (!this.phone.write("group:create", { groupId: id, name, sharesHistory: true })) return;
    this.#add({ id, name, room: `group:${id}`, hosted: false });
    this.open(id);
  }

  accept(groupId) {
    if (this.phone.write("group:join", { groupId })) this.open(groupId);
  }

  /** Also declines an invitation. */
  leave(groupId) {
    if (this.phone.write("group:leave", { groupId })) this.open(null);
  }

  #load() {
    if (!this.state.needsList) return;
    this.phone.read("group:listInvitations", {}, ({ invitations }) => {
      invitations.forEach(({ group }) => this.#noteInvitation(group));
      this.phone.read("group:list", { limit: 100 }, ({ groups }) => {
        groups.forEach((group) => this.#follow(group));
        this.state.needsList = false;
      });
    });
  }

  #follow(group) {
    this.#dropInvitation(group.id);
    if (!this.find(group.id)) this.#add(group);
    this.phone.client.join(group.room);
  }

  #add(group) {
    const state = {
      ...newThreadState(),
      group: { readNumber: 0, partnerReadNumber: 0, ...group },
      roles: { [this.phone.account.id]: "member" },
      names: {},
      hasInvited: false,
    };
    this.#keep([new Group(this.phone, state), ...this.all]);
  }

  #drop(groupId) {
    this.phone.client.leave(`group:${groupId}`);
    this.#keep(this.all.filter(({ id }) => id !== groupId));
  }

  #keep(groups) {
    this.all = groups;
    this.state.all = groups.map(({ state }) => state);
  }

  #noteInvitation(group) {
    this.#dropInvitation(group.id);
    this.state.invitations.push(group);
  }

  #dropInvitation(groupId) {
    this.state.invitations = this.state.invitations.filter(({ id }) => id !== groupId);
  }
}
