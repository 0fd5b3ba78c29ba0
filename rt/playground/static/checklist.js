// Shows the tour, and rings the control that it points at.

import { h, render } from "./dom.js";
import { icon } from "./icons.js";
import { STEPS } from "./tour/steps.js";

export function showChecklist(container, done, move) {
  const item = ({ id, title }, index) => {
    const isDone = done.includes(id);
    return h(
      "li",
      {
        class: isDone && "done",
        "data-step": id,
        "aria-current": move.step?.id === id ? "step" : null,
      },
      h("span.tick", {}, isDone ? icon("check", "Done") : index + 1),
      h("span.label", {}, title),
    );
  };
  render(
    container,
    h("header", {}, h("h2", {}, "Try it"), h("small", {}, `${done.length} of ${STEPS.length}`)),
    h("ol", {}, STEPS.map(item)),
    h(
      "div.hint",
      { class: !move.step && "complete" },
      h("p", { role: "status" }, move.text),
      move.control && h("button.chip", { onclick: goToCue }, "Show me"),
      !move.step && h("a.chip", { href: "/docs" }, "Read the API"),
    ),
  );
}

export function ringCue({ phone, control }) {
  const scope = phone ? document.getElementById(phone.account.name.toLowerCase()) : document;
  const target = control ? scope.querySelector(`[data-cue="${control}"]`) : null;
  for (const other of document.querySelectorAll("[data-next]")) {
    if (other !== target) other.removeAttribute("data-next");
  }
  target?.setAttribute("data-next", "");
}

function goToCue() {
  const target = document.querySelector("[data-next]");
  target?.closest(".phone")?.scrollIntoView({ block: "nearest" });
  target?.scrollIntoView({ block: "nearest" });
  target?.focus({ preventScroll: true, focusVisible: true });
}
