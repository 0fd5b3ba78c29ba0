import { h } from "./dom.js";

const PATHS = {
  alert: "M12 4 3 20h18zM12 10v4m0 3v.1",
  back: "M15 5l-7 7 7 7",
  chat: "M6 5h12a3 3 0 0 1 3 3v6a3 3 0 0 1-3 3h-7l-5 4v-4a3 3 0 0 1-3-3V8a3 3 0 0 1 3-3z",
  check: "M5 12.5l4.5 4.5L19 7.5",
  cheer: "M13 3 5 14h6l-1 7 9-11h-6z",
  clock: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zm0 4v4l3 2",
  cross: "M6 6l12 12M18 6 6 18",
  discover:
    "M9 5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7zM3 20a6 5 0 0 1 12 0M16 5.5a3.2 3.2 0 0 1 0 6M18 15.5q3 1.2 3 4.5",
  groups:
    "M12 5a3 3 0 1 0 0 6 3 3 0 0 0 0-6zM7 20v-1a5 5 0 0 1 10 0v1M5.5 8a2.2 2.2 0 0 0 0 4.4M18.5 8a2.2 2.2 0 0 1 0 4.4M2 19q0-2.5 2-3.5M22 19q0-2.5-2-3.5",
  leave: "M10 4H5v16h5M10 12h10M16 8l4 4-4 4",
  meetups:
    "M6 5h12a2 2 0 0 1 2 2v11a2 2 0 0 1-2 2H6a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2zM4 10h16M8 3v4M16 3v4",
  minus: "M6 12h12",
  more: "M5 12h.1M12 12h.1M19 12h.1",
  picture:
    "M6 4h12a2 2 0 0 1 2 2v12a2 2 0 0 1-2 2H6a2 2 0 0 1-2-2V6a2 2 0 0 1 2-2zM4 17l5-5 7 8M13 16l3-3 4 4M15 8.5h.1",
  plane:
    "M12 3q1.5 0 1.5 3v3.5L21 14v2l-7.5-2v4l2 2v1L12 20l-3.5 1v-1l2-2v-4L3 16v-2l7.5-4.5V6q0-3 1.5-3z",
  plus: "M6 12h12M12 6v12",
  progress: "M4 4v16h16M8 15l4-5 3 3 5-7",
  read: "M2 12.5 6.5 17 16 7.5M12 16l1 1 9.5-9.5",
  send: "M12 19V5M6 11l6-6 6 6",
  train: "M7 6v12M17 6v12M3.5 9v6M20.5 9v6M7 12h10",
  trophy: "M7 4h10v5a5 5 0 0 1-10 0zM7 6H4q0 5 3.5 5M17 6h3q0 5-3.5 5M12 14v6M8 20h8",
  wifi: "M3 9.5a13 13 0 0 1 18 0M6.5 13.5a8 8 0 0 1 11 0M12 18v.1",
};

/** Decoration, unless it has a label. */
export function icon(name, label) {
  const meaning = label ? { role: "img", "aria-label": label } : { "aria-hidden": true };
  return h("svg.icon", { viewBox: "0 0 24 24", ...meaning }, h("path", { d: PATHS[name] }));
}
