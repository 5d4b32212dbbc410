// Times in words, by the browser's clock.
const DAY_S = 86_400;

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.max(0, Math.round(seconds))} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

// With the day, unless that is the day of `nearS`.
export function clockTime(unixS, nearS = Date.now() / 1000) {
  const [moment, near] = [unixS, nearS].map((each) => new Date(1000 * each));
  const day = moment.toDateString() === near.toDateString() ? {} : { day: "numeric", month: "short" };
  const year = Math.abs(unixS - nearS) > 300 * DAY_S ? { year: "numeric" } : {};
  return moment.toLocaleString([], { ...year, ...day, hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" });
}
