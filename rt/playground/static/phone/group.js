// One group that the user is in. It follows the group's room.

import { Thread } from "./thread.js";

export class Group extends Thread {
  events = {
    ...this.events,
    ready: () => this.#loadNames(),
    "group:read": this.ours((receipt) => this.noteRead(receipt)),
    "group:updated": ({ group }) => group.id === this.id && Object.assign(this.conversation, group),
    "group:memberJoined": (change) => this.#noteMember(change),
    "group:memberLeft": (change) => this.#noteMember(change),
    "group:roleChanged": (change) => this.#noteMember(change),
    "group:viewChanged": ({ groupId }) => {
      if (groupId !== this.id) return;
      this.phone.client.leave(this.conversation.room);
      this.phone.client.join(this.conversation.room);
    },
  };

  answers = {
    ...this.answers,
    "group:invite": ({ groupId }, data, error) => {
      if (error && groupId === this.id) this.state.hasInvited = false;
    },
  };

  get conversation() {
    return this.state.group;
  }

  get id() {
    return this.conversation.id;
  }

  get isOnScreen() {
    return this.phone.state.screen === "groups" && this.phone.groups.current === this;
  }

  get memberIds() {
    return Object.keys(this.state.roles);
  }

  get hasPartner() {
    return this.phone.partner.id in this.state.roles;
  }

  nameOf(userId) {
    const { account, partner } = this.phone;
    const known = [account, partner].find(({ id }) => id === userId);
    return known?.name ?? this.state.names[userId] ?? "Someone";
  }

  invitePartner() {
    const invitation = { groupId: this.id, userIds: [this.phone.partner.id] };
    if (this.phone.write("group:invite", invitation)) this.state.hasInvited = true;
  }

  roomState(room, { group, members, receipts, history }) {
    if (room !== this.conversation.room) return;
    Object.assign(this.conversation, group);
    const roles = Object.fromEntries(members.map(({ userId, role }) => [userId, role]));
    Object.assign(this.state, { roles, messages: [], quoted: history.quoted ?? [] });
    receipts.forEach((receipt) => this.noteRead(receipt));
    this.merge(history.messages);
    this.#loadNames();
  }

  /** A group has no status to look up again. */
  wasRefused() {}

  #noteMember({ groupId, userId, role }) {
    if (groupId !== this.id) return;
    if (role) this.state.roles[userId] = role;
    else delete this.state.roles[userId];
    if (userId === this.phone.partner.id) this.state.hasInvited = false;
    this.#loadNames();
  }

  #loadNames() {
    const { phone, state } = this;
    if (this.hasPartner && !this.conversation.hosted) phone.page.achieve("group");
    const known = [phone.account.id, phone.partner.id, ...Object.keys(state.names)];
    const userIds = this.memberIds.filter((id) => !known.includes(id)).slice(0, 100);
    if (!userIds.length) return;
    const keep = ({ members }) =>
      members.forEach(({ userId, name }) => (state.names[userId] = name));
    // If the user has left meanwhile, the names no longer matter.
    phone.read("group:listMembers", { groupId: this.id, userIds, limit: 100 }, keep, () => {});
  }
}
