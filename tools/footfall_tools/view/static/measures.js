// The form for the selected thing.
import { fit } from "./camera.js";
import { byId, element, field, METRES, numeric } from "./dom.js";
import { change, draft } from "./draft.js";
import { bounds, isRectangle, midpoint, rectangle, rounded, shifted } from "./geometry.js";
import { cornersOf, isSame, removeSelected, reshape, select, selected, things } from "./selection.js";
import { emit, on } from "./state.js";
import { zoneFields, zoneLayout } from "./zone-form.js";

const PLACE = numeric({ units: METRES });
const LENGTH = numeric({ least: 0.01, units: METRES });
const UNTYPED_SIDE_M = 4; // of an outline, until both its measures are typed

let layout = "";
let fields = [];

function setCorners(corners) {
  change((plan) => reshape(selected, plan, corners));
  emit("typed");
  if (selected.kind === "outline" || selected.kind === "picture") fit();
}

function kept(made) {
  fields.push(made);
  return made;
}

const group = (...children) => element("div", { className: "fields" }, ...children);
const button = (textContent, onclick, more = {}) => element("button", { textContent, onclick, ...more });
const box = () => bounds(cornersOf(selected).length ? cornersOf(selected) : [[0, 0], [UNTYPED_SIDE_M, UNTYPED_SIDE_M]]);
const ifDrawn = (get) => () => (cornersOf(selected).length ? rounded(get()) : "");

function placeFields(names) {
  return names.map((name, axis) => kept(field(name, () => box()[axis], (value) => {
    const by = [0, 0].with(axis, value - box()[axis]);
    setCorners(shifted(cornersOf(selected), by));
  }, PLACE)));
}

function sizeFields(names) {
  return names.map((name, axis) => kept(field(name, ifDrawn(() => box()[axis + 2] - box()[axis]), (value) => {
    const [left, bottom, ...far] = box();
    setCorners(rectangle([left, bottom], far.with(axis, box()[axis] + value)));
  }, LENGTH)));
}

function cornerRows(isOpen) {
  const rows = cornersOf(selected).map((_, index, all) => group(
    ...["x", "y"].map((name, axis) => kept(field(`Corner ${index + 1} ${name}`, () => cornersOf(selected)[index][axis], (value) => {
      const corners = cornersOf(selected);
      setCorners(corners.with(index, corners[index].with(axis, value)));
    }, PLACE))),
    button("×", () => setCorners(cornersOf(selected).toSpliced(index, 1)), { ariaLabel: `Remove corner ${index + 1}`, disabled: all.length < 4 }),
  ));
  const add = () => {
    const corners = cornersOf(selected);
    setCorners([...corners, midpoint(corners[0], corners.at(-1)).map(rounded)]);
  };
  return element("details", { open: isOpen }, element("summary", {}, "Corners"), ...rows, group(button("Add a corner", add)));
}

function property(label, key, options) {
  const entry = (plan) => plan[`${selected.kind}s`][selected.index];
  return kept(field(label, () => entry(draft)[key], (value) => change((plan) => (entry(plan)[key] = value)), options));
}

function build(isBox, wasOpen) {
  const remove = group(button("Delete", removeSelected));
  if (selected.kind === "sensor") {
    return [group(...placeFields(["x", "y"])), group(property("Channel, from 0", "channel", numeric({ least: 0, most: 127, isWhole: true }))), remove];
  }
  if (selected.kind === "picture") return [group(...sizeFields(["Width"])), group(...placeFields(["Left x", "Bottom y"])), remove];
  const isDrawn = cornersOf(selected).length > 0;
  return [
    ...(selected.kind === "zone" ? zoneFields(kept) : []),
    group(...(isBox ? sizeFields(["Width along x", "Length along y"]) : [])),
    ...(isDrawn ? [group(...placeFields(["Left x", "Bottom y"])), cornerRows(wasOpen || !isBox)] : []),
    ...(selected.kind === "zone" ? [remove] : []),
  ];
}

function show() {
  const all = things();
  const list = byId("selected");
  if (all.length !== list.length || all.some(({ name }, index) => name !== list.options[index].text)) {
    list.replaceChildren(...all.map(({ name }) => new Option(name)));
  }
  list.selectedIndex = all.findIndex((thing) => isSame(thing, selected));
  const corners = cornersOf(selected);
  const isBox = !corners.length || isRectangle(corners);
  const now = JSON.stringify([selected.kind, selected.index, corners.length, isBox, selected.kind === "zone" && zoneLayout()]);
  if (now === layout) return fields.forEach((each) => each.refresh());
  const focused = byId("form").contains(document.activeElement) && document.activeElement.labels?.[0]?.firstChild.data;
  [layout, fields] = [now, []];
  byId("form").replaceChildren(...build(isBox, byId("form").querySelector("details")?.open));
  fields.find((each) => each.firstChild.data === focused)?.lastChild.select();
}

// After the browser has moved the focus on, so that a rebuilt form can take it up.
let timer;
on("draft selected", () => {
  clearTimeout(timer);
  if (byId("form").contains(document.activeElement) || window.event?.type === "change") timer = setTimeout(show);
  else show();
});
byId("selected").onchange = () => select(things()[byId("selected").selectedIndex]);
