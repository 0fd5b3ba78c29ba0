// The conversation with the other phone's user.

import { newThreadState, Thread } from "./thread.js";

export class Chat extends Thread {
  partnerIsOnline = false;
  #presenceAt = 0;

  events = {
    ...this.events,
    ready: () => this.#refresh(),
    "match:new": ({ match }) => this.#open(match),
    "chat:expired": this.ours(() => (this.conversation.status = "expired")),
    "chat:archived": this.ours(() => (this.conversation.status = "archived")),
    "chat:reopened": this.ours(({ status }) => (this.conversation.status = status)),
    "chat:purged": () => this.#refresh(),
    "match:ended": () => this.#refresh(),
    "match:restored": () => this.#refresh(),
    "presence:changed": ({ userId, online, at }) => {
      if (userId !== this.phone.partner.id || Date.parse(at) < this.#presenceAt) return;
      this.#presenceAt = Date.parse(at);
      this.partnerIsOnline = online;
    },
  };

  constructor(phone) {
    const fresh = {
      ...newThreadState(),
      conversation: null,
      needsHistory: false,
      isNewMatch: false,
    };
    super(phone, (phone.state.chat = { ...fresh, ...phone.state.chat }));
  }

  get conversation() {
    return this.state.conversation;
  }

  get isOnScreen() {
    return this.phone.state.screen === "chat";
  }

  nameOf(userId) {
    const { account, partner } = this.phone;
    return userId === account.id ? account.name : partner.name;
  }

  snapshot({ conversations }) {
    const conversation = conversations.find(({ partner }) => partner.id === this.phone.partner.id);
    Object.assign(this.state, { conversation, messages: [], needsHistory: true });
  }

  shown() {
    this.state.isNewMatch = false;
    super.shown();
  }

  reopen() {
    this.phone.write("chat:reopen", { conversationId: this.conversation.id });
  }

  noteRead(receipt) {
    super.noteRead(receipt);
    if (receipt.userId === this.phone.partner.id) this.phone.page.achieve("chat");
  }

  wasRefused() {
    this.#refresh();
  }

  #open({ conversationId: id, partner }) {
    if (partner.id !== this.phone.partner.id) return;
    const conversation = { id, partner, status: "active", readNumber: 0, partnerReadNumber: 0 };
    Object.assign(this.state, { conversation, messages: [], isNewMatch: true });
    this.#refresh();
  }

  /** Messages are loaded once. After that they come as events, the missed ones too. */
  #refresh() {
    if (!this.conversation) return;
    const { phone, state, conversation } = this;
    const conversationId = conversation.id;
    phone.page.achieve("match");
    phone.read(
      "chat:get",
      { conversationId },
      ({ status }) => (conversation.status = status),
      (error) => error.code === "not_found" && (conversation.status = "closed"),
    );
    phone.read("presence:get", { userIds: [phone.partner.id] }, ({ online }) => {
      this.partnerIsOnline = online.length > 0;
    });
    if (!state.needsHistory) return;
    phone.read("chat:history", { conversationId }, ({ messages, quoted = [] }) => {
      Object.assign(state, { needsHistory: false, quoted });
      this.merge(messages);
    });
  }
}
