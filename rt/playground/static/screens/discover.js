import { h } from "../dom.js";
import { icon } from "../icons.js";
import { avatar, empty, startOver, tint } from "./parts.js";

const SWIPE_PX = 80;

export function discoverScreen(phone) {
  const { cards, swiped } = phone.deck.state;
  const { partner } = phone;
  if (!cards)
    return empty("discover", "Looking nearby…", "People show up once this phone is online.");
  if (swiped[partner.id] === "no") {
    const text = "A decision is final, so these two cannot match any more.";
    return empty("cross", `You passed on ${partner.name}`, text, startOver(phone));
  }
  if (!cards.length) {
    return empty(
      "discover",
      "That's everyone",
      "You have seen all the people nearby.",
      startOver(phone),
    );
  }
  const [card] = cards;
  const decide = (decision) => phone.deck.swipe(card.targetId, decision);
  const button = (decision, label, symbol) =>
    h(
      "button.round",
      {
        class: decision,
        "aria-label": label,
        "data-cue": decision,
        onclick: () => decide(decision),
      },
      icon(symbol),
    );
  const isWaiting = swiped[partner.id] === "yes" && !phone.chat.conversation;
  return [
    h(
      "header.title",
      {},
      h("h3", {}, "Discover"),
      h("small", {}, isWaiting ? `Waiting for ${partner.name}` : `${cards.length} nearby`),
    ),
    h("div.stack", {}, cardView(card, decide)),
    h(
      "div.decisions",
      {},
      button("no", `Pass on ${card.name}`, "cross"),
      button("yes", `Train with ${card.name}`, "check"),
    ),
  ];
}

function cardView(card, decide) {
  return h(
    "article.card",
    { key: card.targetId, class: tint(card.name), onpointerdown: (event) => drag(event, decide) },
    h("div.portrait", {}, avatar(card.name)),
    h("h4", {}, `${card.name}, ${card.age}`),
    h("p", {}, card.bio),
    h(
      "p.facts",
      {},
      h("span", {}, `${card.distanceKm} km away`),
      h("span", {}, card.skillLevel?.replace("_", " ")),
    ),
  );
}

function drag({ currentTarget: card, pointerId, clientX: start }, decide) {
  card.setPointerCapture(pointerId);
  card.onpointermove = ({ clientX }) => {
    card.style.transform = `translateX(${clientX - start}px) rotate(${(clientX - start) / 18}deg)`;
  };
  card.onpointerup = card.onpointercancel = ({ type, clientX }) => {
    card.onpointermove = card.onpointerup = card.onpointercancel = null;
    card.style.transform = "";
    if (type === "pointerup" && Math.abs(clientX - start) > SWIPE_PX) {
      decide(clientX > start ? "yes" : "no");
    }
  };
}

export function matchScreen(phone) {
  return h(
    "div.empty",
    {},
    h("div.couple", {}, avatar(phone.account.name), avatar(phone.partner.name)),
    h("h3", {}, "It's a match!"),
    h("p", {}, `You and ${phone.partner.name} want to train together.`),
    h("button.primary", { onclick: () => phone.show("chat"), "data-cue": "hello" }, "Say hello"),
  );
}
