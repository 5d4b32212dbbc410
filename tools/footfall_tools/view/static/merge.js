// Carries the changes that were made to one version of a draft over to another.
const PARTS = { name: "the name", room: "the outline", keep_days: "the days of history", residents: "the people who live here" };

const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

// Part by part. `onBoth` settles one that both have changed, and differently.
function combined(base, ours, theirs, onBoth) {
  const keys = new Set([...theirs.keys(), ...ours.keys()]);
  return [...keys].map((key) => {
    const [was, mine, other] = [base, ours, theirs].map((version) => version.get(key));
    if (isSame(mine, was) || isSame(mine, other)) return [key, other];
    return [key, isSame(other, was) ? mine : onBoth(key, was, mine, other)];
  });
}

const byKey = (version) => new Map(Object.entries(version));

// A draft may have a name twice, until that is mended.
const byName = (zones) => new Map(zones.map((zone, index) =>
  [`${zones.slice(0, index).filter(({ name }) => name === zone.name).length} ${zone.name}`, zone]));

// Ours is kept in the `clashes`. The sensors are one part, since channels and places go together.
export function merge(base, ours, theirs) {
  const clashes = [];
  function keepOurs(name, mine) {
    clashes.push(name);
    return mine;
  }
  // Key by key, so that moving a door does not take back the contact that another gave it.
  function mergeZone(_key, was, mine, other) {
    const name = `“${(mine ?? other).name}”`;
    if (!(was && mine && other)) return keepOurs(name, mine);
    return Object.fromEntries(combined(...[was, mine, other].map(byKey), (_each, _was, value) => keepOurs(name, value)));
  }
  const mergeZones = (versions) => combined(...versions.map(byName), mergeZone).map(([, zone]) => zone).filter(Boolean);
  const parts = combined(...[base, ours, theirs].map(byKey), (key, ...versions) =>
    (key === "zones" ? mergeZones(versions) : keepOurs(PARTS[key] ?? `the ${key}`, versions[1])));
  return { merged: Object.fromEntries(parts), clashes: [...new Set(clashes)] };
}
