// The parts of the draft that are not drawn: input, picture, name, residents, history and broker.
import { attempt, request } from "./api.js";
import { fit } from "./camera.js";
import { byId, field, NAME, numeric, write } from "./dom.js";
import { change, draft } from "./draft.js";
import { bounds, rounded } from "./geometry.js";
import { PICTURE, select } from "./selection.js";
import { emit, on, state } from "./state.js";

const MOST_PICTURE_BYTES = 10e6;
const UNSCALED_PICTURE_M = 8;
const NO_BROKER = { host: "", port: null, username: null, password: null };
let devices = [];

async function placeSensors() {
  const count = numeric({ least: 3, most: 32, isWhole: true }).parse(byId("sensor-count").value);
  const places = await request("POST", "api/sensors", { draft, count });
  const delayOf = (channel) => draft.sensors.find((sensor) => sensor.channel === channel)?.delay_s ?? 0;
  change((plan) => (plan.sensors = places.map((position_m, channel) => ({ channel, position_m, delay_s: delayOf(channel) }))));
  emit("typed");
}

async function findDevices() {
  write(byId("device-note"), "Trying each input…");
  byId("find-devices").disabled = true;
  try {
    devices = await request("POST", "api/devices");
    write(byId("device-note"), `Found ${devices.length || "none"}. An input that is in use, even by footfall, is not listed.`);
  } catch (error) {
    write(byId("device-note"), error.message);
  }
  byId("find-devices").disabled = false;
  listDevices();
}

function listDevices() {
  const { input } = draft;
  const unnamed = input || !state.plan.room.length ? "The default audio input" : "As in the site file";
  const index = devices.findIndex(({ settings }) => settings.device === input?.device && settings.driver === input.driver);
  const options = devices.map(({ name, channels }, number) =>
    new Option(channels.length ? `${name}, ${channels.at(-1)} channels` : name, number, false, number === index));
  byId("device").replaceChildren(...(index < 0 ? [new Option(input?.device ?? unnamed, "")] : []), ...options);
}

async function upload() {
  const [file] = byId("upload").files;
  if (!file) return;
  try {
    if (file.size > MOST_PICTURE_BYTES) throw new Error("The picture is over the limit of 10 MB. Make it smaller.");
    const picture = await request("POST", "api/pictures", file);
    const [left, bottom, right] = bounds(draft.room.length ? draft.room : [[0, 0], [UNSCALED_PICTURE_M, 0]]);
    change((plan) => (plan.picture = { ...picture, corner_m: [left, bottom], width_m: rounded(right - left) }));
  } finally {
    byId("upload").value = "";
  }
  select(PICTURE);
  emit("typed");
  fit();
}

const setting = (label, key, options) => field(label, () => draft?.[key], (value) => change((plan) => (plan[key] = value)), options);

// What is typed before the host waits here, as a broker needs one.
let broker = NO_BROKER;
const brokerSetting = (label, key, options = {}) => field(label, () => (draft?.broker ?? broker)[key], (value) => {
  broker = { ...(draft.broker ?? broker), [key]: value };
  change((plan) => (plan.broker = broker.host ? broker : null));
  if (broker.host) broker = NO_BROKER;
}, { parse: (text) => text.trim() || null, autocapitalize: "none", ...options });

const fields = {
  settings: [
    setting("Site name", "name", NAME),
    setting("People who live here", "residents", { ...numeric({ least: 1, most: 30, isWhole: true, isOptional: true }), placeholder: "not stated" }),
    setting("Days of history", "keep_days", { ...numeric({ least: 1, most: 36_500, isOptional: true }), placeholder: "none kept" }),
  ],
  broker: [
    brokerSetting("Host", "host", { placeholder: "none" }),
    brokerSetting("Port", "port", { ...numeric({ least: 1, most: 65_535, isWhole: true, isOptional: true }), placeholder: "usual" }),
    brokerSetting("User", "username", { autocomplete: "username" }),
    brokerSetting("Password", "password", { type: "password", autocomplete: "new-password", placeholder: "unchanged", parse: (text) => text }),
  ],
};

function showBridge() {
  const { state: faring, detail } = state.services.mqtt ?? {};
  const alone = draft?.broker && !state.services.run ? "Start or restart footfall mqtt to use it." : "";
  write(byId("bridge"), faring && faring !== "off" ? `The bridge: ${detail || faring}.`.replace(/\.\.$/, ".") : alone);
}

for (const [id, list] of Object.entries(fields)) byId(id).append(...list);
byId("place-sensors").onclick = attempt(placeSensors);
byId("find-devices").onclick = findDevices;
byId("upload").onchange = attempt(upload);
byId("device").onchange = ({ target: { value } }) => value && change((plan) => (plan.input = { rate_hz: null, ...devices[value].settings }));
on("draft", () => {
  for (const each of Object.values(fields).flat()) each.refresh();
  listDevices();
});
on("loaded", () => (draft.sensors.length ? (byId("sensor-count").value = draft.sensors.length) : findDevices()));
on("draft service", showBridge);
