// Casey and Drew, who have no phone on the page. They take and give up places at meetups, signed in
// as themselves and over HTTP.

import { Login } from "./client/login.js";

class Extra {
  isBusy = false;
  // By meetup: whether the last thing that they did there was to join.
  #hasJoined = new Map();

  constructor(account, origin, page) {
    Object.assign(this, { account, page });
    this.login = new Login(origin, account, {}, (entry) => page.trace(this, entry));
  }

  /** Going or waiting. `meetup` is the host's view, which is behind while their phone is offline. */
  isIn({ id, going, waiting }) {
    const isListed = [going, waiting]
      .flat()
      .some((each) => each?.name?.startsWith(this.account.name));
    return this.#hasJoined.get(id) ?? isListed;
  }

  async joinOrLeave(meetup) {
    if (this.isBusy) return;
    const joins = !this.isIn(meetup);
    this.isBusy = true;
    this.page.changed();
    try {
      const body = { meetupId: meetup.id, clientId: crypto.randomUUID() };
      await this.login.post(`/api/ops/meetup:${joins ? "join" : "leave"}`, undefined, body);
      this.#hasJoined.set(meetup.id, joins);
    } finally {
      this.isBusy = false;
      this.page.changed();
    }
  }
}

/** They share the pair's suffix and password. */
export const extrasOf = ([{ username, password }], origin, page) =>
  ["Casey", "Drew"].map((name) => {
    const account = { name, username: username.replace("alex", name.toLowerCase()), password };
    return new Extra(account, origin, page);
  });
