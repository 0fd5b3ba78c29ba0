// A phone: its switch, status bar, current screen and tabs.

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { chatScreen } from "./chat.js";
import { discoverScreen, matchScreen } from "./discover.js";
import { groupsScreen } from "./groups.js";
import { meetupsScreen } from "./meetups.js";
import { avatar, tint } from "./parts.js";
import { progressScreen } from "./progress.js";
import { trainScreen } from "./train.js";

const SCREENS = {
  discover: ["Discover", discoverScreen],
  chat: ["Chat", chatScreen],
  groups: ["Groups", groupsScreen],
  meetups: ["Meetups", meetupsScreen],
  train: ["Train", trainScreen],
  progress: ["Progress", progressScreen],
};
const STATUS = {
  online: "Online",
  connecting: "Connecting…",
  offline: "Offline",
  stopped: "Stopped",
};

export function phoneView(phone) {
  const { account, state, notice } = phone;
  const name = phone.chat.state.isNewMatch ? "match" : state.screen;
  const screen = name === "match" ? matchScreen : SCREENS[name][1];
  return h(
    "section.phone",
    {
      id: account.name.toLowerCase(),
      class: tint(account.name),
      "aria-label": `${account.name}'s phone`,
    },
    caption(phone),
    h(
      "div.device",
      { class: state.airplane && "flying" },
      statusBar(phone),
      h(
        "div.notices",
        { role: "status" },
        notice &&
          h(
            "p.notice",
            { class: notice.icon, key: notice.icon },
            icon(notice.icon),
            h("span", {}, notice.text),
          ),
      ),
      h("div.screen", { key: name, class: name, tabindex: -1 }, screen(phone)),
      failure(phone),
      outbox(phone),
      tabs(phone),
    ),
  );
}

function caption(phone) {
  const { account, state } = phone;
  const toggle = {
    role: "switch",
    "aria-checked": state.airplane,
    "aria-label": "Airplane mode",
    "data-cue": "airplane",
    onclick: () => phone.setAirplane(!state.airplane),
  };
  return h(
    "header.caption",
    {},
    avatar(account.name),
    h("div", {}, h("h2", {}, account.name), h("small", {}, account.username)),
    h("button.switch", toggle, "Airplane", h("span.track", {}, h("span.knob", {}, icon("plane")))),
  );
}

function statusBar({ client, state, origin }) {
  return h(
    "div.status-bar",
    {},
    h("span.node", {}, `node :${new URL(origin).port || "default"}`),
    h("span.island"),
    h(
      "span.link",
      { class: client.status },
      icon(state.airplane ? "plane" : "wifi"),
      STATUS[client.status],
    ),
  );
}

function failure({ client, page }) {
  if (!client.failure) return null;
  return h(
    "div.failure",
    { role: "alert" },
    h("p", {}, client.failure.message),
    h("button.chip", { onclick: () => client.start(), "data-cue": "reconnect" }, "Reconnect"),
    h("button.chip", { onclick: page.startOver }, "Start over"),
  );
}

function outbox({ outbox: { writes }, state, isOnline }) {
  if (!state.airplane && !writes.some((write) => write.waited)) return null;
  const count = `${writes.length} ${isOnline ? "to send" : "waiting"}`;
  return h(
    "div.outbox",
    { role: "status" },
    h("b", {}, writes.length ? `Outbox: ${count}` : "Outbox: empty"),
    h(
      "span",
      {},
      writes.length
        ? writes.slice(0, 5).map((write) => h("code", {}, write.name))
        : "The app still works.",
    ),
  );
}

function trainBadge({ party, training }) {
  if (party.state.invitationId) return 1;
  return party.isLifting ? party.isOwnTurn && "you" : training.state.live && "live";
}

function tabs(phone) {
  const badges = {
    chat: phone.chat.unread.length > 0 && phone.chat.unread.length,
    groups: phone.groups.news > 0 && phone.groups.news,
    meetups: phone.meetups.news > 0 && phone.meetups.news,
    train: trainBadge(phone),
  };
  const tab = ([name, [label]]) =>
    h(
      "button",
      {
        "aria-current": phone.state.screen === name ? "page" : null,
        "data-cue": `tab-${name}`,
        onclick: () => phone.show(name),
      },
      icon(name),
      label,
      badges[name] && h("span.badge", {}, badges[name]),
    );
  return h(
    "nav.tabs",
    { "aria-label": `${phone.account.name}'s screens` },
    Object.entries(SCREENS).map(tab),
  );
}
