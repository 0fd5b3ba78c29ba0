// The party at a shared bar: a snapshot of its room, with the events applied to it.

const TICK_MS = 250;
export const REST_S = 90;

const roomOf = (id) => `party:${id}`;

export class Party {
  #shownRestS = 0;

  events = {
    ready: () => this.#load(),
    "party:invited": ({ party }) => {
      this.state.invitationId = party.id;
      this.phone.notify("train", `${this.phone.partner.name} asks you to share a bar`);
    },
    "party:uninvited": ({ partyId }) => this.#dropInvitation(partyId),
    "party:joined": ({ party, workoutId }) => this.#follow(party.id, workoutId),
    "party:left": ({ partyId }) => this.roomLost(roomOf(partyId)),
    "party:set": (news) => this.#count(news),
    "party:setUpdated": (news) => this.#count(news),
    "party:setDeleted": (news) => this.#count(news),
    "party:memberJoined": ({ member }) => this.state.current.members.push(member),
    "party:memberChanged": ({ member }) => this.#update(member),
    "party:finished": ({ member }) => this.#update(member),
    "party:memberLeft": ({ userId }) => {
      const { current } = this.state;
      current.members = current.members.filter((member) => member.userId !== userId);
    },
    "party:turn": (turn) => this.#noteTurn(turn),
    "party:restChanged": ({ rest }) => (this.state.current.rest = rest),
    "party:ended": ({ summaries }) => this.#end(summaries),
  };

  answers = {
    "party:start": ({ partyId }, place, error) => error && this.roomLost(roomOf(partyId)),
    "party:join": ({ partyId }, place, error) => error && this.roomLost(roomOf(partyId)),
  };

  constructor(phone) {
    this.phone = phone;
    this.state = phone.state.party ??= { current: null, invitationId: null };
    setInterval(() => this.#tick(), TICK_MS);
  }

  /** It stays after its end, for the summary, until the next workout. */
  get current() {
    const { own } = this.phone.training.state;
    return !own || own.id === this.state.current?.workoutId ? this.state.current : null;
  }

  get isLifting() {
    return Boolean(this.current) && this.phone.training.isTraining;
  }

  get canInvite() {
    const { conversation } = this.phone.chat;
    return Boolean(conversation) && conversation.status !== "closed";
  }

  get isOwnTurn() {
    return this.current?.turn?.userId === this.phone.account.id;
  }

  get restLeftS() {
    const rest = this.current?.rest;
    return rest ? Math.max(0, Math.ceil((Date.parse(rest.endsAt) - Date.now()) / 1000)) : 0;
  }

  member(userId) {
    return this.state.current?.members.find((member) => member.userId === userId);
  }

  /** Whether such a write about this party is still in the outbox. */
  isWaiting(name, partyId = this.state.current?.id) {
    return this.phone.outbox.payloads(name).some((payload) => payload.partyId === partyId);
  }

  start() {
    const options = { inviteIds: [this.phone.partner.id], turns: true, restS: REST_S };
    this.#enter("party:start", crypto.randomUUID(), options);
  }

  accept() {
    if (this.isLifting) this.leave();
    this.#enter("party:join", this.state.invitationId);
  }

  decline() {
    const partyId = this.state.invitationId;
    if (this.phone.write("party:leave", { partyId })) this.#dropInvitation(partyId);
  }

  invitePartner() {
    this.#write("party:invite", { userIds: [this.phone.partner.id] });
  }

  /**
   * The server takes a set from before the turn for a queued one, and lets the turn stand. This
   * set follows the turn that the phone knows, even if the phone's clock is behind.
   */
  logSet() {
    const { current } = this;
    const turnBegan = current.turn ? Date.parse(current.turn.since) + 1 : 0;
    this.phone.training.logSet(new Date(Math.max(Date.now(), turnBegan)).toISOString());
    current.hasLiftedOffline ||= !this.phone.isOnline;
  }

  /** With its number, a skip that has waited in the outbox passes over no later turn. */
  skip() {
    this.#write("party:skip", { number: this.current.turn.number });
  }

  /** 0 stops the clock. */
  rest(durationS) {
    this.#write("party:rest", { durationS, startedAt: new Date().toISOString() });
  }

  leave() {
    if (this.#write("party:leave")) this.#drop();
  }

  roomState(room, { party, members, turn, rest }) {
    if (room !== roomOf(this.state.current?.id)) return;
    Object.assign(this.state.current, { members, rest });
    this.#noteTurn(turn);
    this.#sayIfBack();
    if (!party.endedAt) return;
    this.phone.read("party:get", { partyId: party.id }, ({ summaries }) => {
      if (this.state.current?.id === party.id) this.#end(summaries);
    });
  }

  roomLost(room) {
    if (room === roomOf(this.state.current?.id)) this.#drop();
  }

  #write(name, fields) {
    return this.phone.write(name, { partyId: this.state.current.id, ...fields });
  }

  /** The workout starts by itself, so that its sets are kept even if the party is refused. */
  #enter(name, partyId, options) {
    const { training } = this.phone;
    if (!training.isTraining) training.startPlanned();
    if (!training.isTraining) return;
    const workoutId = training.state.own.id;
    if (!this.phone.write(name, { partyId, workoutId, ...options })) return;
    training.stopWatching();
    this.#keep(partyId, workoutId);
  }

  #keep(id, workoutId) {
    this.#dropInvitation(id);
    if (this.state.current?.id === id && this.state.current.workoutId === workoutId) return;
    this.#drop();
    this.state.current = { id, workoutId, members: [], turn: null, rest: null, summaries: null };
  }

  #follow(id, workoutId) {
    if (this.isWaiting("party:leave", id)) return;
    this.#keep(id, workoutId);
    this.phone.client.join(roomOf(id));
  }

  #drop() {
    if (this.state.current) this.phone.client.leave(roomOf(this.state.current.id));
    this.state.current = null;
  }

  #dropInvitation(partyId) {
    if (this.state.invitationId === partyId) this.state.invitationId = null;
  }

  #load() {
    this.phone.read("party:list", {}, ({ parties }) => {
      const open = parties.filter(({ endedAt }) => !endedAt);
      const isAnswered = (id) => ["party:join", "party:leave"].some((n) => this.isWaiting(n, id));
      const invitation = open.find(({ id, workoutId }) => !workoutId && !isAnswered(id));
      this.state.invitationId = invitation?.id ?? null;
      const { own } = this.phone.training.state;
      const joined = open.find(({ workoutId }) => (own ? workoutId === own.id : workoutId));
      if (joined) this.#follow(joined.id, joined.workoutId);
    });
  }

  #count({ userId, setCount, volumeKg }) {
    Object.assign(this.member(userId) ?? {}, { setCount, volumeKg });
  }

  #update(member) {
    Object.assign(this.member(member.userId) ?? {}, member);
    this.#sayIfBack();
  }

  #sayIfBack() {
    if (!this.member(this.phone.account.id)?.isAway || this.isWaiting("party:join")) return;
    this.#write("party:join", { workoutId: this.state.current.workoutId });
  }

  #noteTurn(turn) {
    this.state.current.turn = turn;
    if (!this.isOwnTurn || !turn.load) return;
    const { weightKg, reps } = turn.load;
    this.phone.training.suggest({ exerciseId: turn.exerciseId, weightKg, reps });
  }

  #end(summaries) {
    Object.assign(this.state.current, { summaries, turn: null, rest: null });
    if (summaries.length > 1) this.phone.page.achieve("party");
  }

  #tick() {
    if (this.#shownRestS === this.restLeftS) return;
    this.#shownRestS = this.restLeftS;
    this.phone.changed();
  }
}
