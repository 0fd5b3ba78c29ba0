// The user's own workout, and the partner's that they watch. Both follow the workout's room.

import { timeZone } from "../client/client.js";

const PLANNED_REPS = [5, 5, 5];

const now = () => new Date().toISOString();
const roomOf = (id) => `workout:${id}`;

export class Training {
  events = {
    ready: () => this.#refresh(),
    "workout:started": ({ workout }) => this.#follow("own", workout),
    "workout:live": ({ workout }) => {
      this.state.live = workout;
      this.phone.notify("train", `${this.phone.partner.name} is training now`);
    },
    "workout:liveEnded": ({ workoutId }) => {
      if (this.state.live?.id === workoutId) this.state.live = null;
    },
    "workout:set": ({ set, records }) => this.#noteSet(set, Boolean(records?.length)),
    "set:updated": ({ set }) => this.#keepSet(set),
    "set:deleted": ({ workoutId, setId }) => {
      const workout = this.#find(workoutId);
      if (workout) workout.sets = workout.sets.filter((set) => set.id !== setId);
    },
    "record:new": ({ set, records }) => {
      if (records.every(({ previous }) => previous === null)) return;
      this.state.recordSets[set.id] = true;
      this.phone.notify("trophy", `New record: ${set.weightKg} kg × ${set.reps}`);
      this.phone.page.achieve("record");
    },
    "workout:cheered": ({ cheer }) => this.#find(cheer.workoutId)?.cheers.push(cheer),
    "cheer:received": ({ cheer }) => {
      this.phone.notify("cheer", `${cheer.name}: ${cheer.text}`);
      this.phone.page.achieve("cheer");
    },
    "workout:finished": ({ workout }) => Object.assign(this.#find(workout.id) ?? {}, workout),
    "workout:deleted": ({ workoutId }) => this.roomLost(roomOf(workoutId)),
  };

  answers = {
    "workout:start": ({ workoutId }, workout, error) => error && this.roomLost(roomOf(workoutId)),
    "workout:log": (payload, set) => set && this.#keepSet(set),
  };

  constructor(phone) {
    this.phone = phone;
    this.state = phone.state.training ??= {
      own: null,
      watched: null,
      // The partner's workout that is there to be watched.
      live: null,
      recordSets: {},
      // The next set, as far as the user has changed it.
      form: {},
    };
  }

  /** It starts at the record's weight with fewer reps: one step up then beats the record. */
  get form() {
    const record = this.phone.progress.recordOf(this.state.form.exerciseId);
    return { exerciseId: record?.exerciseId, weightKg: record?.value, reps: 3, ...this.state.form };
  }

  get isTraining() {
    return Boolean(this.state.own && !this.state.own.finishedAt);
  }

  get pendingSets() {
    const stored = new Set(this.state.own.sets.map((set) => set.id));
    const isPending = (set) => set.workoutId === this.state.own.id && !stored.has(set.setId);
    return this.phone.outbox.payloads("workout:log").filter(isPending);
  }

  change(fields) {
    this.state.form = fields.exerciseId ? fields : { ...this.form, ...fields };
    this.state.isFormChanged = true;
    this.phone.changed();
  }

  /** What the user has set up for their next set comes first. */
  suggest(set) {
    if (!this.state.isFormChanged && set.weightKg != null && set.reps) this.state.form = set;
  }

  /** The phone picks the ids and the times, so that all of this works offline too. */
  start(templateId) {
    const [id, name, startedAt] = [crypto.randomUUID(), "Strength session", now()];
    const start = { workoutId: id, name, startedAt, visibility: "partners", tz: timeZone() };
    if (!this.phone.write("workout:start", { ...start, templateId })) return;
    this.#drop("own");
    this.state.own = { id, name, startedAt, sets: [], cheers: [] };
  }

  /** From a template without weights, which the server fills in from the user's history. */
  startPlanned() {
    const templateId = (this.state.templateId ??= crypto.randomUUID());
    const { records } = this.phone.progress.state;
    const exercises = records.map(({ exerciseId }) => ({ exerciseId, sets: PLANNED_REPS }));
    const template = { templateId, name: "Three by five", exercises };
    if (this.phone.write("template:save", template)) this.start(templateId);
  }

  logSet(completedAt = now()) {
    const ids = { workoutId: this.state.own.id, setId: crypto.randomUUID() };
    this.phone.write("workout:log", { ...ids, ...this.form, completedAt });
    this.state.isFormChanged = false;
  }

  finish() {
    const finish = { workoutId: this.state.own.id, finishedAt: now() };
    if (this.phone.write("workout:finish", finish)) this.state.own.finishedAt = finish.finishedAt;
  }

  watch() {
    this.#follow("watched", this.state.live);
    this.phone.changed();
  }

  stopWatching() {
    this.#drop("watched");
    this.phone.changed();
  }

  cheer(text) {
    this.phone.write("workout:cheer", { workoutId: this.state.watched.id, text });
  }

  roomState(room, workout) {
    if (room !== roomOf(workout.id)) return;
    Object.assign(this.#find(workout.id) ?? {}, workout);
    if (workout.id === this.state.watched?.id && workout.sets.length) {
      this.phone.page.achieve("watch");
    }
  }

  roomLost(room) {
    for (const role of ["own", "watched"]) {
      if (roomOf(this.state[role]?.id) === room) this.#drop(role);
    }
  }

  #find(id) {
    return [this.state.own, this.state.watched].find((workout) => workout?.id === id);
  }

  #follow(role, workout) {
    if (this.state[role]?.id !== workout.id) {
      this.#drop(role);
      this.state[role] = { ...workout, sets: [], cheers: [] };
    }
    this.phone.client.join(roomOf(workout.id));
  }

  #drop(role) {
    if (this.state[role]) this.phone.client.leave(roomOf(this.state[role].id));
    this.state[role] = null;
  }

  #refresh() {
    this.phone.read("workout:listLive", {}, ({ workouts }) => {
      const partners = workouts.find(({ workout }) => workout.userId === this.phone.partner.id);
      this.state.live = partners?.workout ?? null;
    });
    this.phone.read("workout:list", { limit: 1 }, ({ workouts: [latest] }) => {
      if (latest?.isLive && !this.state.own) this.#follow("own", latest);
    });
  }

  #noteSet(set, isRecord) {
    this.#keepSet(set);
    if (isRecord) this.state.recordSets[set.id] = true;
    if (set.workoutId !== this.state.watched?.id) return;
    this.phone.page.achieve("watch");
    if (isRecord) this.phone.notify("trophy", `${this.phone.partner.name} broke a record!`);
  }

  #keepSet(set) {
    const workout = this.#find(set.workoutId);
    if (!workout) return;
    const others = workout.sets.filter((other) => other.id !== set.id);
    workout.sets = [...others, set].sort((a, b) => a.number - b.number);
  }
}
