// The people on offer, and swiping.

export class Deck {
  events = {
    ready: () => this.#load(),
    "match:new": ({ match }) => this.#drop(match.partner.id),
  };

  answers = {
    "deck:swipe": (payload, data, error) => error && this.#load(),
  };

  constructor(phone) {
    this.phone = phone;
    // `swiped` holds this tab's decisions, by person.
    this.state = phone.state.deck ??= { cards: null, token: null, expiresAt: 0, swiped: {} };
  }

  /** Whether this phone's user has yet to decide about the other phone's. */
  get offersPartner() {
    return Boolean(this.state.cards?.some((card) => card.targetId === this.phone.partner.id));
  }

  async swipe(targetId, decision) {
    if (Date.now() > this.state.expiresAt) await this.#load();
    const card = this.state.cards.find((each) => each.targetId === targetId);
    if (!card) return;
    const items = [{ cardId: card.id, decision, clientId: crypto.randomUUID() }];
    if (!this.phone.write("deck:swipe", { deckToken: this.state.token, items })) return;
    this.state.swiped[targetId] = decision;
    this.#drop(targetId);
  }

  #drop(targetId) {
    this.state.cards &&= this.state.cards.filter((card) => card.targetId !== targetId);
  }

  #load() {
    return this.phone.read("deck:get", {}, ({ cards, deckToken, ttlMs }) => {
      // The server does not know yet of swipes that are still in the outbox.
      const isSending = this.phone.outbox.payloads("deck:swipe").length > 0;
      this.state.cards = cards.filter((card) => !(isSending && this.state.swiped[card.targetId]));
      Object.assign(this.state, { token: deckToken, expiresAt: Date.now() + ttlMs });
    });
  }
}
