// Records, and the points of the charts.

export class Progress {
  events = {
    ready: () => this.#load(),
    "record:new": () => this.#load(),
    "history:changed": () => this.#load(),
  };

  constructor(phone) {
    this.phone = phone;
    this.state = phone.state.progress ??= { records: [], exerciseId: null, top: [], volume: [] };
  }

  /** The heaviest set of this exercise, or of the first one. */
  recordOf(exerciseId) {
    const { records } = this.state;
    return records.find((record) => !exerciseId || record.exerciseId === exerciseId);
  }

  shown(screen) {
    if (screen === "progress") this.#load();
  }

  choose(exerciseId) {
    this.#loadCharts(exerciseId);
  }

  #load() {
    this.phone.read("record:list", {}, ({ records }) => {
      this.state.records = records.filter((each) => each.metric === "weight" && !each.assisted);
      if (this.phone.state.screen !== "progress") return;
      this.#loadCharts(this.recordOf(this.state.exerciseId)?.exerciseId);
    });
  }

  #loadCharts(exerciseId) {
    const heaviest = { metric: "max_weight", bucket: "day", exerciseId };
    this.phone.read("report:get", heaviest, ({ points }) => {
      Object.assign(this.state, { exerciseId, top: points });
      this.phone.page.achieve("progress");
    });
    this.phone.read("report:get", { metric: "volume", bucket: "week" }, ({ points }) => {
      this.state.volume = points;
    });
  }
}
