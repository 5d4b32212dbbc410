// The history's charts.
import { address, request } from "./api.js";
import { byId, write } from "./dom.js";
import { emit, on, state } from "./state.js";

async function show() {
  if (state.mode !== "history") return;
  const days = byId("days").value;
  // A frame does not tell why it failed, so a single day is asked for first.
  const problem = await request("GET", "history?days=1").then(() => "", (error) => error.message);
  const isOurs = state.plan?.editable && problem.startsWith("No history is kept");
  write(byId("no-history"), isOurs ? "No history is kept. To keep one, fill in Days of history under Plan, and save." : problem);
  byId("charts").hidden = byId("why").hidden = Boolean(problem);
  if (!problem) emit("history");
  if (!problem) byId("charts").contentWindow.location.replace(address("history", { days }));
}

byId("days").onchange = show;
on("mode", show);
