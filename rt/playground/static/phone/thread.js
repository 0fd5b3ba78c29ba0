// The messages of one conversation, and what the user is writing there. A pair's and a group's
// work alike. A subclass has `conversation`, `isOnScreen`, nameOf(userId) and wasRefused().

import { MOST_WAITING } from "./pictures.js";

const MOST_SHOWN = 200;
// Well within the time after which the server's typing signal lapses.
const TYPING_EVERY_MS = 3000;

export const newThreadState = () => ({
  messages: [],
  // Earlier messages that these reply to.
  quoted: [],
  // Messages that the server would not take. They stay until they are sent again.
  refused: [],
  draft: "",
  replyTo: null,
  // {number, draft}: the message, and the draft that waits meanwhile.
  editing: null,
});

export class Thread {
  /** The number of the message whose actions are open. */
  selected = null;
  #typingTimers = new Map();
  #typedAt = 0;

  events = {
    "chat:message": this.ours(({ message }) => this.#receive(message)),
    "chat:edited": this.ours(({ message }) => this.#replace(message)),
    "chat:reacted": this.ours((reaction) => this.#noteReaction(reaction)),
    "chat:typing": this.ours(({ userId, typing, ttlMs }) =>
      this.#showTyping(userId, typing, ttlMs),
    ),
    "chat:read": this.ours((receipt) => this.noteRead(receipt)),
    "chat:deleted": this.ours(({ number }) => this.#remove(number)),
  };

  answers = {
    "chat:send": this.ours(({ body, picture, replyTo, clientId }, message, error) => {
      if (!error) return this.merge([message]);
      this.state.refused.push({ body, picture, replyTo, clientId });
      this.wasRefused();
    }),
    "chat:edit": this.ours(({ number, body }, message, error) => {
      if (!error) return this.#replace(message);
      if (!this.state.editing) this.edit({ number, body });
      this.wasRefused();
    }),
    "chat:react": this.ours((payload, reaction) => reaction && this.#noteReaction(reaction)),
  };

  constructor(phone, state) {
    Object.assign(this, { phone, state });
  }

  /** As they will be once the edits and reactions in the outbox have arrived. */
  get messages() {
    const [edits, reactions] = [this.#waiting("chat:edit"), this.#waiting("chat:react")];
    const userId = this.phone.account.id;
    return this.state.messages.map((stored) => {
      const isAbout = ({ number }) => number === stored.number;
      const edit = edits.findLast(isAbout);
      const message = edit
        ? { ...stored, body: edit.body, standIn: false, isEditing: true }
        : stored;
      const react = (reacted, reaction) => withReaction(reacted, { ...reaction, userId });
      return reactions.filter(isAbout).reduce(react, message);
    });
  }

  /** Still in the outbox, and not yet heard back as an event. */
  get pending() {
    const stored = new Set(this.state.messages.map((message) => message.clientId));
    return this.#waiting("chat:send").filter(({ clientId }) => !stored.has(clientId));
  }

  get unread() {
    const isUnread = ({ senderId, number }) =>
      senderId !== this.phone.account.id && number > this.conversation.readNumber;
    return this.conversation ? this.state.messages.filter(isUnread) : [];
  }

  get typists() {
    return this.phone.isOnline ? [...this.#typingTimers.keys()] : [];
  }

  find(number) {
    return [...this.state.messages, ...this.state.quoted].find((each) => each.number === number);
  }

  shown() {
    if (this.isOnScreen) this.#markRead();
  }

  select(number) {
    this.selected = this.selected === number ? null : number;
    this.phone.changed();
  }

  type(draft) {
    this.state.draft = draft;
    if (!draft) this.#signalTyping(false);
    else if (Date.now() - this.#typedAt > TYPING_EVERY_MS) this.#signalTyping(true);
    this.phone.changed();
  }

  reply({ number }) {
    this.cancel();
    this.state.replyTo = number;
  }

  edit({ number, body, standIn }) {
    this.cancel();
    this.state.editing = { number, draft: this.state.draft };
    this.state.draft = standIn ? "" : body;
  }

  /** Ends a reply or an edit. */
  cancel() {
    if (this.state.editing) this.type(this.state.editing.draft);
    this.selected = this.state.editing = this.state.replyTo = null;
    this.phone.changed();
  }

  react({ number, reactions = [] }, emoji) {
    const given = reactions.find((each) => each.emoji === emoji);
    this.selected = null;
    this.#write("chat:react", {
      number,
      emoji,
      on: !given?.userIds.includes(this.phone.account.id),
    });
  }

  /** With a picture, the draft is its caption. */
  sendDraft(picture) {
    const { draft, editing, replyTo } = this.state;
    const body = draft.trim() ? draft : undefined;
    if (editing && !picture) {
      if (body && this.#write("chat:edit", { number: editing.number, body })) this.cancel();
    } else if ((body || picture) && this.#send({ body, picture, replyTo })) {
      this.type("");
      this.cancel();
    }
  }

  sendAgain(refused) {
    if (!this.#send(refused)) return;
    this.state.refused = this.state.refused.filter((other) => other !== refused);
  }

  // The rest is for subclasses.

  ours(handle) {
    return (event, ...rest) => {
      if ((event.message ?? event).conversationId === this.conversation?.id) handle(event, ...rest);
    };
  }

  merge(messages) {
    const byNumber = new Map(this.state.messages.map((message) => [message.number, message]));
    for (const message of messages) {
      // Only a history has the reactions.
      byNumber.set(message.number, {
        reactions: byNumber.get(message.number)?.reactions,
        ...message,
      });
    }
    const inOrder = [...byNumber.values()].sort((a, b) => a.number - b.number);
    this.state.messages = inOrder.slice(-MOST_SHOWN);
    this.#noteProgress();
    // One receipt covers a whole catch-up, since events that arrive together go first.
    if (this.isOnScreen) setTimeout(() => this.#markRead(), 150);
  }

  /** In a group, `partnerReadNumber` is as far as anyone else has read. */
  noteRead({ userId, number }) {
    const position = userId === this.phone.account.id ? "readNumber" : "partnerReadNumber";
    this.conversation[position] = Math.max(this.conversation[position], number);
  }

  #waiting(name) {
    const isOurs = ({ conversationId }) => conversationId === this.conversation?.id;
    return this.phone.outbox.payloads(name).filter(isOurs);
  }

  #write(name, payload) {
    return this.phone.write(name, { conversationId: this.conversation.id, ...payload });
  }

  #send({ body, picture, replyTo }) {
    const pictures = this.phone.outbox.payloads("chat:send").filter((each) => each.picture);
    if (picture && pictures.length >= MOST_WAITING) {
      this.phone.notify("alert", `The outbox holds ${MOST_WAITING} pictures.`);
      return false;
    }
    return this.#write("chat:send", { body, picture, replyTo: replyTo ?? undefined });
  }

  #receive(message) {
    const { senderId, body } = message;
    this.merge([message]);
    if (senderId === this.phone.account.id) return;
    this.#showTyping(senderId, false);
    if (!this.isOnScreen) this.phone.notify("chat", `${this.nameOf(senderId)}: ${body}`);
  }

  #change(number, change) {
    for (const list of ["messages", "quoted"]) {
      this.state[list] = this.state[list].flatMap((old) =>
        old.number === number ? change(old) : old,
      );
    }
  }

  #replace(message) {
    this.#change(message.number, ({ reactions }) => ({ reactions, ...message }));
  }

  #remove(number) {
    this.#change(number, () => []);
  }

  #noteReaction(reaction) {
    this.#change(reaction.number, (message) => withReaction(message, reaction));
    this.#noteProgress();
  }

  #noteProgress() {
    const { messages } = this.state;
    const isAnswered = ({ number, attachments, reactions }) =>
      attachments && reactions?.length && messages.some(({ replyTo }) => replyTo === number);
    if (messages.some(isAnswered)) this.phone.page.achieve("picture");
  }

  #markRead() {
    const number = this.unread.at(-1)?.number;
    if (number && this.#write("chat:read", { number })) this.conversation.readNumber = number;
  }

  #signalTyping(typing) {
    this.#typedAt = typing ? Date.now() : 0;
    // A lost signal is not worth an error, nor a place in the outbox.
    const payload = { conversationId: this.conversation.id, typing };
    this.phone.client.call("chat:typing", payload).catch(() => {});
  }

  #showTyping(userId, typing, ttlMs) {
    clearTimeout(this.#typingTimers.get(userId));
    this.#typingTimers.delete(userId);
    if (typing && userId !== this.phone.account.id) {
      this.#typingTimers.set(
        userId,
        setTimeout(() => this.#showTyping(userId, false), ttlMs),
      );
    }
    this.phone.changed();
  }
}

function withReaction(message, { emoji, userId, on }) {
  const byEmoji = new Map(message.reactions?.map((each) => [each.emoji, each.userIds]));
  const others = byEmoji.get(emoji)?.filter((id) => id !== userId) ?? [];
  byEmoji.set(emoji, on ? [...others, userId] : others);
  const reactions = [...byEmoji].map(([each, userIds]) => ({ emoji: each, userIds }));
  return { ...message, reactions: reactions.filter(({ userIds }) => userIds.length) };
}
