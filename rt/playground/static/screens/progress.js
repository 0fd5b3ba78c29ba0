import { h } from "../dom.js";
import { empty, exercisePicker, number } from "./parts.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [280, 138, 32, 272, 12, 118];

const dayName = (date) =>
  new Date(date).toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

export function progressScreen(phone) {
  const { progress } = phone;
  const { exerciseId, top, volume } = progress.state;
  if (!top.length)
    return empty("progress", "No charts yet", "They load while this phone is online.");
  return [
    h("header.title", {}, h("h3", {}, "Progress"), h("small", {}, `since ${dayName(top[0].date)}`)),
    exercisePicker(phone, exerciseId, (chosen) => progress.choose(chosen)),
    lineChart("Heaviest set", top),
    volume.length > 0 && barChart("Weekly volume", volume),
  ];
}

function lineChart(title, points) {
  const values = points.map((point) => point.value);
  const low = Math.max(0, Math.ceil(Math.min(...values) / 10) * 10 - 10);
  const high = Math.floor(Math.max(...values) / 10) * 10 + 10;
  const [first, last] = [points[0], points.at(-1)].map((point) => Date.parse(point.date));
  const x = ({ date }) =>
    LEFT + ((Date.parse(date) - first) / (last - first || 1)) * (RIGHT - LEFT);
  const y = scale(low, high);
  const line = points.map((point) => `${x(point)},${y(point.value)}`).join(" ");
  return chart(
    title,
    points,
    [low, high],
    [
      h("polygon.area", { points: `${LEFT},${BOTTOM} ${line} ${x(points.at(-1))},${BOTTOM}` }),
      h("polyline.line", { points: line }),
      points.map((point) =>
        h("circle.dot", { cx: x(point), cy: y(point.value), r: 3 }, tooltip(point)),
      ),
    ],
  );
}

function barChart(title, points) {
  const high = Math.ceil(Math.max(1, ...points.map((point) => point.value)) / 2000) * 2000;
  const [y, slot] = [scale(0, high), (RIGHT - LEFT) / points.length];
  const bar = (point, index) => {
    const [x, top] = [LEFT + slot * (index + 0.18), y(point.value)];
    return h(
      "rect.bar",
      { x, y: top, width: slot * 0.64, height: BOTTOM - top, rx: 3 },
      tooltip(point),
    );
  };
  return chart(title, points, [0, high], points.map(bar));
}

const scale = (low, high) => (value) => BOTTOM - ((value - low) / (high - low)) * (BOTTOM - TOP);
const describe = ({ date, value }) => `${dayName(date)}: ${number(value)} kg`;
const tooltip = (point) => h("title", {}, describe(point));

function chart(title, points, [low, high], marks) {
  const y = scale(low, high);
  const rule = (value) => [
    h("line.rule", { x1: LEFT, x2: RIGHT, y1: y(value), y2: y(value) }),
    h(
      "text",
      { x: LEFT - 7, y: y(value) + 3, "text-anchor": "end" },
      value.toLocaleString("en", { notation: "compact" }),
    ),
  ];
  return h(
    "figure.panel.chart",
    {},
    h("figcaption", {}, h("h4", {}, title), h("b", {}, `${number(points.at(-1).value)} kg`)),
    h(
      "svg",
      {
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        role: "img",
        "aria-label": `${title}. ${points.map(describe).join(", ")}`,
      },
      [low, (low + high) / 2, high].map(rule),
      h("text", { x: LEFT, y: HEIGHT - 4 }, dayName(points[0].date)),
      h("text", { x: RIGHT, y: HEIGHT - 4, "text-anchor": "end" }, dayName(points.at(-1).date)),
      marks,
    ),
  );
}
