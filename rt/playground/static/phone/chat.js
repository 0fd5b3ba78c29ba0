// The conversation with the other phone's user.

const MOST_SHOWN = 200;
// Well within the time after which the server's typing signal lapses.
const TYPING_EVERY_MS = 3000;

export class Chat {
  partnerIsTyping = false;
  partnerIsOnline = false;
  #typingTimer;
  #typedAt = 0;
  #presenceAt = 0;

  events = {
    ready: () => this.#refresh(),
    "match:new": ({ match }) => this.#open(match),
    "chat:message": this.#ours((event) => this.#receive(event)),
    "chat:typing": this.#ours(({ typing, ttlMs }) => this.#showTyping(typing, ttlMs)),
    "chat:read": this.#ours((receipt) => this.#noteRead(receipt)),
    "chat:deleted": this.#ours(({ number }) => {
      this.state.messages = this.state.messages.filter((message) => message.number !== number);
    }),
    "chat:expired": this.#ours(() => (this.conversation.status = "expired")),
    "chat:archived": this.#ours(() => (this.conversation.status = "archived")),
    "chat:reopened": this.#ours(({ status }) => (this.conversation.status = status)),
    "chat:purged": () => this.#refresh(),
    "match:ended": () => this.#refresh(),
    "match:restored": () => this.#refresh(),
    "presence:changed": ({ userId, online, at }) => {
      if (userId !== this.phone.partner.id || Date.parse(at) < this.#presenceAt) return;
      this.#presenceAt = Date.parse(at);
      this.partnerIsOnline = online;
    },
  };

  answers = {
    "chat:send": ({ body, clientId }, message, error) => {
      if (!error) return this.#merge([message]);
      this.state.refused.push({ body, clientId });
      this.#refresh();
    },
  };

  constructor(phone) {
    this.phone = phone;
    this.state = phone.state.chat ??= {
      conversation: null,
      needsHistory: false,
      messages: [],
      // Messages that the server would not take. They stay until they are sent again.
      refused: [],
      draft: "",
      isNewMatch: false,
    };
  }

  get conversation() {
    return this.state.conversation;
  }

  get unread() {
    const isUnread = ({ senderId, number }) =>
      senderId === this.phone.partner.id && number > this.conversation.readNumber;
    return this.conversation ? this.state.messages.filter(isUnread) : [];
  }

  /** Still in the outbox, and not yet heard back as an event. */
  get pending() {
    const stored = new Set(this.state.messages.map((message) => message.clientId));
    return this.phone.outbox.payloads("chat:send").filter(({ clientId }) => !stored.has(clientId));
  }

  snapshot({ conversations }) {
    const conversation = conversations.find(({ partner }) => partner.id === this.phone.partner.id);
    Object.assign(this.state, { conversation, messages: [], needsHistory: true });
  }

  shown(screen) {
    this.state.isNewMatch = false;
    if (screen === "chat") this.#markRead();
  }

  type(draft) {
    this.state.draft = draft;
    if (!draft) this.#signalTyping(false);
    else if (Date.now() - this.#typedAt > TYPING_EVERY_MS) this.#signalTyping(true);
    this.phone.changed();
  }

  sendDraft() {
    if (this.state.draft.trim() && this.#send(this.state.draft)) this.type("");
  }

  sendAgain(refused) {
    if (!this.#send(refused.body)) return;
    this.state.refused = this.state.refused.filter((other) => other !== refused);
  }

  reopen() {
    this.phone.write("chat:reopen", { conversationId: this.conversation.id });
  }

  #send(body) {
    return this.phone.write("chat:send", { conversationId: this.conversation.id, body });
  }

  #ours(handle) {
    return (event) => {
      if ((event.message ?? event).conversationId === this.conversation?.id) handle(event);
    };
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
    phone.read("chat:history", { conversationId }, ({ messages }) => {
      state.needsHistory = false;
      this.#merge(messages);
    });
  }

  #receive({ message }) {
    this.#merge([message]);
    if (message.senderId !== this.phone.partner.id) return;
    this.#showTyping(false);
    if (this.phone.state.screen === "chat") return;
    this.phone.notify("chat", `${this.phone.partner.name}: ${message.body}`);
  }

  #merge(messages) {
    const byNumber = new Map([...this.state.messages, ...messages].map((m) => [m.number, m]));
    const inOrder = [...byNumber.values()].sort((a, b) => a.number - b.number);
    this.state.messages = inOrder.slice(-MOST_SHOWN);
    // One receipt covers a whole catch-up, since events that arrive together go first.
    if (this.phone.state.screen === "chat") setTimeout(() => this.#markRead(), 150);
  }

  #markRead() {
    const number = this.unread.at(-1)?.number;
    if (number && this.phone.write("chat:read", { conversationId: this.conversation.id, number })) {
      this.conversation.readNumber = number;
    }
  }

  #noteRead({ userId, number }) {
    const isPartner = userId === this.phone.partner.id;
    const position = isPartner ? "partnerReadNumber" : "readNumber";
    this.conversation[position] = Math.max(this.conversation[position], number);
    if (isPartner) this.phone.page.achieve("chat");
  }

  #signalTyping(typing) {
    this.#typedAt = typing ? Date.now() : 0;
    // A lost signal is not worth an error, nor a place in the outbox.
    const payload = { conversationId: this.conversation.id, typing };
    this.phone.client.call("chat:typing", payload).catch(() => {});
  }

  #showTyping(typing, ttlMs) {
    this.partnerIsTyping = typing;
    clearTimeout(this.#typingTimer);
    if (typing) this.#typingTimer = setTimeout(() => this.#showTyping(false), ttlMs);
    this.phone.changed();
  }
}
