// The selected zone's name and kind, and the settings that go with its kind.
import { element, field, NAME, numeric, SECONDS } from "./dom.js";
import { change, draft } from "./draft.js";
import { selected } from "./selection.js";

const KINDS = { area: "Zone or room", door: "Door", ignore: "Ignored" };
const CALLED = { leads_to: "room beyond", hold_s: "hold", contact: "contact", motion: "motion sensor" };
const HOLD = { ...numeric({ least: 1, most: 1e7, isOptional: true, units: SECONDS }), placeholder: "as in the whole site" };
const TEXT = { parse: (text) => text.trim() || null, autocapitalize: "none", maxLength: 100 };

const zoneOf = (plan) => plan.zones[selected.index];
const group = (...children) => element("div", { className: "fields" }, ...children);

function suitedKeys({ kind, leads_to }) {
  return { area: ["hold_s", "motion"], door: ["leads_to", ...(leads_to ? ["hold_s"] : []), "contact"] }[kind] ?? [];
}

// A change of kind leaves these, so that nothing typed is lost unasked.
const unsuitedKeys = (zone) => Object.keys(CALLED).filter((key) => zone[key] && !suitedKeys(zone).includes(key));

// As in the site file, true, false and whole numbers are not text unless they are in quotes.
function readValue(typed) {
  const text = typed.trim();
  if (/^(true|false|0|-?[1-9]\d{0,14})$/.test(text)) return JSON.parse(text);
  return (/^"(.+)"$/.exec(text)?.[1] ?? text) || null;
}

const showValue = (value = null) => (typeof value === "string" && readValue(value) !== value ? `"${value}"` : value);

function switchFields(key, title, meaning, kept) {
  const set = (part) => (value) => change((plan) => {
    const sensor = { topic: "", key: null, value: null, ...zoneOf(plan)[key], [part]: value };
    const isGone = part === "topic" ? value === null : !sensor.topic && sensor.key === null && sensor.value === null;
    zoneOf(plan)[key] = isGone ? null : sensor;
  });
  const get = (part) => zoneOf(draft)[key]?.[part];
  const topic = kept(field(`${title}'s MQTT topic`, () => get("topic"), set("topic"), { ...TEXT, maxLength: 500, placeholder: "none" }));
  topic.className = "whole";
  return group(
    topic,
    kept(field("Its JSON key", () => get("key"), set("key"), { ...TEXT, placeholder: "optional" })),
    kept(field(`Its value for ${meaning}`, () => showValue(get("value")), set("value"), { ...TEXT, maxLength: 102, parse: readValue, placeholder: "optional" })),
  );
}

function removal(keys) {
  const names = keys.map((key) => CALLED[key]).join(" and ");
  const onclick = () => change((plan) => keys.forEach((key) => (zoneOf(plan)[key] = null)));
  return element("div", { className: "box warning unsuited" },
    element("p", {}, `This zone can no longer have its ${names}. Undo the change, or:`), element("button", { textContent: `Remove the ${names}`, onclick }));
}

// It changes when the fields do.
export const zoneLayout = () => [zoneOf(draft).kind, suitedKeys(zoneOf(draft)), unsuitedKeys(zoneOf(draft))];

// Each field is passed through `kept`, to be refreshed.
export function zoneFields(kept) {
  const zone = zoneOf(draft), unsuited = unsuitedKeys(zone);
  const property = (label, key, options) => kept(field(label, () => zoneOf(draft)[key], (value) => change((plan) => (zoneOf(plan)[key] = value)), options));
  const kinds = element("select", {}, ...Object.entries(KINDS).map(([kind, name]) => new Option(name, kind, false, kind === zone.kind)));
  kinds.onchange = () => change((plan) => (zoneOf(plan).kind = kinds.value));
  const makers = {
    leads_to: () => group(property("Room with no sensors that it leads to", "leads_to", { ...TEXT, placeholder: "none" })),
    hold_s: () => group(property(`Seconds that ${zone.kind === "door" ? "someone in that room" : "a motionless person"} stays counted`, "hold_s", HOLD)),
    contact: () => switchFields("contact", "Contact", "open", kept),
    motion: () => switchFields("motion", "Motion sensor", "motion", kept),
  };
  return [
    group(property("Name", "name", NAME), element("label", {}, "Kind ", kinds)),
    ...(unsuited.length ? [removal(unsuited)] : []),
    ...suitedKeys(zone).map((key) => makers[key]()),
  ];
}
