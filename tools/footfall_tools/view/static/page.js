// Loads the parts of the page, and shows the task that the address names.
import { byId } from "./dom.js";
import { emit, on, state } from "./state.js";
import { listen } from "./stream.js";
import "./selection.js";
import "./plan.js";
import "./live.js";
import "./drawing.js";
import "./findings.js";
import "./saving.js";
import "./measures.js";
import "./settings.js";
import "./meters.js";
import "./wiring.js";
import "./teach.js";
import "./history.js";
import "./changes.js";

const tabs = [...document.querySelectorAll("nav a")];

function showMode() {
  const isOpen = (tab) => state.plan?.editable || !tab.classList.contains("edits");
  const usual = state.plan?.room.length === 0 ? "#draw" : "#live";
  const current = tabs.find((tab) => tab.hash === (location.hash || usual) && isOpen(tab)) ?? tabs[0];
  const isNew = !current.hasAttribute("aria-current");
  state.mode = document.body.dataset.mode = current.hash.slice(1);
  if (usual === "#draw") history.replaceState(null, "", current.hash); // so that saving does not turn the page
  for (const tab of tabs) tab.ariaCurrent = tab === current ? "page" : null;
  for (const part of document.querySelectorAll("[data-in]")) part.classList.toggle("away", !part.dataset.in.split(" ").includes(state.mode));
  if (!isNew) return;
  byId("cursor").value = "";
  emit("mode");
}

addEventListener("hashchange", showMode);
on("plan", showMode);
showMode();
listen();
