// Draws in metres, with y turned upwards. Names only ever enter the page as textContent.
const SILENT_MS = 3500;
const STEP_MS = 7000;
const TRAIL_STEPS = 10;

const byId = (id) => document.getElementById(id);
const points = (list) => list.map(([x, y]) => `${x},${-y}`).join(" ");
const walkerClass = (id) => `walker-${(id ?? 0) % 4}`;

let plan = null;
let status = null;
let heardAt = performance.now();
let run = null;
let unit = 1; // metres per line of text
const heat = new Map();
const zones = new Map();
const people = new Map();

function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

function label(x, y, text, scale = 1) {
  // Scaled down from a normal size, as browsers enforce a smallest font.
  const transform = `translate(${x} ${-y}) scale(${(unit * scale) / 16})`;
  return shape("text", { transform, "font-size": 16 }, text);
}

function group(className, ...children) {
  const element = shape("g", { class: className });
  element.append(...children);
  return element;
}

function row(name, value, className = "") {
  const item = Object.assign(document.createElement("li"), { className });
  for (const textContent of [name, value]) {
    item.append(Object.assign(document.createElement("span"), { textContent }));
  }
  return item;
}

function bounds(list) {
  const xs = list.map(([x]) => x);
  const ys = list.map(([, y]) => y);
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

function drawRoom() {
  const [left, bottom, right, top] = bounds([...plan.room, ...plan.sensors.map((s) => s.position_m)]);
  const pixels = Math.min(byId("plan").clientWidth / (right - left), (0.8 * innerHeight) / (top - bottom));
  unit = 16 / pixels;
  const box = [left - unit, -top - unit, right - left + 2 * unit, top - bottom + 3.5 * unit];
  byId("plan").setAttribute("viewBox", box.join(" "));
  const bar = right - left > 15 ? 5 : 1;
  const under = bottom - 1.5 * unit;
  byId("room").replaceChildren(
    shape("polygon", { points: points(plan.room) }),
    shape("polyline", { points: points([[left, under], [left + bar, under]]) }),
    label(left + bar + 1.4 * unit, under, `${bar} m`, 0.9),
  );
  byId("regions").replaceChildren(...plan.borders.map((line) => shape("polyline", { points: points(line) })));
  for (const draw of [drawHeat, drawZones, drawSensors, drawPeople]) draw();
}

function drawHeat() {
  const most = Math.max(4, ...heat.values());
  byId("heat").replaceChildren(...[...heat].map(([key, count]) => {
    const [column, line] = key.split(",").map(Number);
    const size = plan.cell;
    const opacity = 0.45 * Math.sqrt(count / most);
    return shape("rect", { x: column * size, y: -(line + 1) * size, width: size, height: size, opacity });
  }));
}

function drawZones() {
  byId("zones").replaceChildren(...plan.zones.flatMap((zone) => {
    const [left, bottom, right, top] = bounds(zone.outline_m);
    const occupied = zone.kind === "area" && zones.get(zone.name)?.occupied;
    return [
      shape("polygon", { points: points(zone.outline_m), class: occupied ? "occupied" : zone.kind }),
      label((left + right) / 2, (bottom + top) / 2, zone.name, 0.9),
    ];
  }));
  byId("zone-list").replaceChildren(...[...zones.values()].map((zone) =>
    row(zone.name, zone.occupied ? `${zone.count}, ${zone.basis}` : "empty", zone.occupied ? "ok" : "")));
}

function drawSensors() {
  const health = new Map(status?.sensors.map((sensor) => [sensor.channel, sensor.health]));
  const side = 1.2 * unit;
  byId("sensors").replaceChildren(...plan.sensors.map(({ channel, position_m: [x, y] }) => group(
    health.get(channel) ?? "",
    shape("rect", { x: x - side / 2, y: -y - side / 2, width: side, height: side, rx: side / 5 }),
    label(x, y, channel, 0.75),
  )));
  const faults = [...health].filter(([, state]) => state !== "ok");
  byId("sensor-list").replaceChildren(
    row(`${health.size - faults.length} of ${plan.sensors.length}`, health.size ? "ok" : "unknown"),
    ...faults.map(([channel, state]) => row(`Channel ${channel}`, state, state)),
  );
}

function drawPeople() {
  const all = [...people.values()];
  byId("trails").replaceChildren(...all.map((person) =>
    shape("polyline", { points: points(person.trail), class: walkerClass(person.id) })));
  byId("people").replaceChildren(...all.map(({ id, x, y, state }) => group(
    `${walkerClass(id)} ${state}`,
    shape("circle", { cx: x, cy: -y, r: 0.85 * unit }),
    label(x, y, id % 100, 0.85),
  )));
  byId("people-list").replaceChildren(...all.map(({ id, state, speed }) =>
    row(`Track ${id}`, speed ? `${speed.toFixed(1)} m/s` : state, walkerClass(id))));
}

function showNotice() {
  const silent = performance.now() - heardAt > SILENT_MS;
  let text = status ? "" : "Waiting for the daemon.";
  if (silent) text = "The daemon is silent, so this plan is out of date. Is footfall run going?";
  else if (status?.state === "no_input") text = `The daemon has no input. ${status.detail}`;
  else if (status?.state === "too_few_sensors") text = `No positions, with ${status.detail}.`;
  if (byId("notice").textContent !== text) byId("notice").textContent = text;
  document.body.classList.toggle("silent", text !== "");
}

const handlers = {
  plan(message) {
    plan = message;
    document.title = `${plan.name} · footfall`;
    byId("name").textContent = plan.name;
    heat.clear();
    for (const [column, line, count] of plan.heat) heat.set(`${column},${line}`, count);
    drawRoom();
  },
  step({ x, y, radius, track }) {
    const circle = shape("circle", { cx: x, cy: -y, r: radius, class: walkerClass(track) });
    byId("steps").append(circle);
    setTimeout(() => circle.remove(), STEP_MS);
    const key = `${Math.floor(x / plan.cell)},${Math.floor(y / plan.cell)}`;
    heat.set(key, (heat.get(key) ?? 0) + 1);
    drawHeat();
  },
  track(message) {
    const trail = [...(people.get(message.id)?.trail ?? []), [message.x, message.y]];
    people.set(message.id, { ...message, trail: trail.slice(-TRAIL_STEPS) });
    if (message.state === "left" || message.state === "lost") people.delete(message.id);
    drawPeople();
  },
  zone(message) {
    const old = zones.get(message.name);
    zones.set(message.name, message);
    if (old?.count !== message.count || old?.basis !== message.basis) drawZones();
  },
  status(message) {
    status = message;
    for (const name of zones.keys()) if (!status.zones.includes(name)) zones.delete(name);
    // Everyone present is heard of every few seconds; the page may have missed a departure.
    for (const [id, person] of people) if (status.t - person.t > 6) people.delete(id);
    for (const draw of [drawZones, drawSensors, drawPeople]) draw();
  },
};

new EventSource(`events${location.search}`).onmessage = ({ data }) => {
  const message = JSON.parse(data);
  if (message.type !== "plan") {
    heardAt = performance.now();
    if (message.run !== run) people.clear();
    run = message.run;
  }
  handlers[message.type]?.(message);
  showNotice();
};

for (const layer of ["heat", "regions"]) {
  const box = byId(`show-${layer}`);
  box.onchange = () => (byId(layer).style.display = box.checked ? "" : "none");
  box.onchange();
}
addEventListener("resize", () => plan && drawRoom());
setInterval(showNotice, 500);
