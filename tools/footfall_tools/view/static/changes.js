// The history's changes around a time, and why each came about.
import { request } from "./api.js";
import { byId, element, write } from "./dom.js";
import { on } from "./state.js";
import { clockTime } from "./times.js";

const [when, minutes, zones] = ["time", "minutes", "zone"].map((name) => byId(`why-${name}`));
const NOTHING = { before: [], during: [] };
let found = NOTHING;
let atS = 0;
let asked = 0; // so that a slow answer does not replace a later one
let isNow = true;

function row({ time, until, zone, state, words }) {
  const text = until === null ? words : `until ${clockTime(until, atS)}: ${words}`;
  return element("li", { className: zone === null ? "warning" : "" },
    element("time", {}, clockTime(time, atS)), element("strong", {}, zone ?? "footfall"), element("span", {}, state), element("small", {}, text));
}

function list(problem = "") {
  const isWanted = ({ zone }) => !zones.value || zone === null || zone === zones.value;
  const during = found.during.filter(isWanted), before = found.before.filter(isWanted);
  const rows = during.map(row);
  byId("why-changes").replaceChildren(...rows);
  byId("why-before").lastElementChild.replaceChildren(...before.map(row));
  byId("why-before").hidden = !before.length;
  const isQuiet = during.every(({ zone }) => zone === null);
  byId("why-before").open ||= isQuiet;
  write(byId("why-note"), problem || (isQuiet ? "No change was recorded in that time." : ""));
  const nearest = rows[during.findLastIndex(({ time }) => time <= atS)];
  byId("why-changes").scrollTop = (nearest?.offsetTop ?? 0) - byId("why-changes").clientHeight / 2;
}

function listZones() {
  const chosen = zones.value;
  const names = new Set([...found.before, ...found.during].map(({ zone }) => zone).concat(chosen).filter(Boolean));
  zones.replaceChildren(new Option("All zones", ""), ...[...names].sort().map((name) => new Option(name, name, false, name === chosen)));
}

async function show() {
  const now = new Date();
  if (isNow) when.value = new Date(now - 60_000 * now.getTimezoneOffset()).toISOString().slice(0, 16);
  const mine = ++asked;
  let answer = NOTHING, problem = "Give a date and a time.";
  if (when.value && when.validity.valid) {
    atS = Math.round(new Date(when.value) / 1000);
    [answer, problem] = await request("GET", `api/changes?at=${atS}&minutes=${minutes.value}`)
      .then((changes) => [changes, ""], (error) => [NOTHING, error.message]);
  }
  if (mine !== asked) return;
  found = answer;
  listZones();
  list(problem);
}

function choose(wantsNow) {
  isNow = wantsNow;
  show();
}

when.onchange = () => choose(false);
byId("why-now").onclick = () => choose(true);
minutes.onchange = show;
zones.onchange = () => list();
on("history", show);
