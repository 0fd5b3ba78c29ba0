// Puts two phones, the checklist and the wire on the page.

import { ringCue, showChecklist } from "./checklist.js";
import { fetchJson } from "./client/errors.js";
import { render } from "./dom.js";
import { extrasOf } from "./extras.js";
import {
  currentPair,
  doneSteps,
  freshPair,
  markDone,
  onOtherTab,
  savedPhone,
  savePhones,
} from "./pair.js";
import { Phone } from "./phone/phone.js";
import { phoneView } from "./screens/frame.js";
import { onStorageProblem } from "./storage.js";
import { nextMove } from "./tour/steps.js";
import { addToWire, moveByArrows } from "./wire.js";

const byId = (id) => document.getElementById(id);
let phones = [];
let isDrawDue = false;

const page = {
  extras: [],
  changed() {
    if (isDrawDue) return;
    isDrawDue = true;
    queueMicrotask(draw);
  },
  trace: (phone, entry) => addToWire(byId("wire"), phone, entry),
  achieve: markDone,
  startOver,
};

function draw() {
  isDrawDue = false;
  if (!phones.length) return;
  const focused = document.activeElement;
  const focusedPhone = focused?.closest(".phone");
  const done = doneSteps();
  const move = nextMove(phones, done);
  render(byId("phones"), ...phones.map(phoneView));
  showChecklist(byId("checklist"), done, move);
  ringCue(move);
  // A keyboard user whose button has just gone stays on that phone.
  if (focusedPhone && !focused.isConnected) {
    focusedPhone.querySelector(".screen").focus({ preventScroll: true });
  }
  savePhones(phones);
}

async function startOver() {
  const button = byId("start-over");
  if (button.disabled) return;
  button.disabled = true;
  try {
    await freshPair();
    location.reload();
  } catch (error) {
    button.disabled = false;
    report(error);
  }
}

function report(error) {
  byId("problem").textContent = error.message;
}

async function start() {
  if (!isSecureContext)
    throw new Error("Signing in needs WebCrypto: open this page on localhost or by HTTPS.");
  const { id, nodes } = await fetchJson("/dev/playground/server");
  const pair = await currentPair(id);
  page.extras = extrasOf(pair, nodes[0], page);
  phones = pair.map((account, index) => {
    const origin = nodes[index % nodes.length];
    return new Phone(account, pair[1 - index], origin, savedPhone(account), page);
  });
  phones.forEach((phone) => phone.start());
  page.changed();
}

byId("start-over").onclick = startOver;
onStorageProblem(report);
moveByArrows(byId("wire"));
onOtherTab({ startedOver: () => location.reload(), progressed: page.changed });
start().catch(report);
