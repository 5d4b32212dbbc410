// Loads and saves the draft, and meets an edit that was made meanwhile.
import { attempt, complain, reporting, request } from "./api.js";
import { byId, write } from "./dom.js";
import { rebase, settled, take } from "./draft.js";
import { merge } from "./merge.js";
import { emit, on, state } from "./state.js";
import { dropUnsaved, keepUnsaved, keptUnsaved } from "./unsaved.js";

const OUTCOMES = {
  reloaded: () => "Saved, and the daemon has taken it up.",
  absent: () => (state.services.run ? "Saved." : "Saved. Start the daemon to use it."),
  refused: ({ cause }) => `Saved, but not in use: ${cause}`,
};

let file = null; // {revision, draft}: the version that the draft began from
let newer = null; // a later version, until the user says what becomes of their changes
let outcome = "";
let isSaving = false;
let isKept = false;

const isUnsaved = () => Boolean(file) && settled !== JSON.stringify(file.draft);

function show() {
  byId("save").disabled = isSaving;
  write(byId("saved"), outcome || (isUnsaved() ? "Not saved yet." : ""));
  byId("conflict").hidden = !newer;
  const { clashes = [] } = newer ? merge(file.draft, JSON.parse(settled), newer.draft) : {};
  write(byId("clashes"), clashes.length ? `You both changed ${clashes.join(", ")}. Keeping yours replaces that.` : "Your changes can be added to it.");
  if (isUnsaved()) keepUnsaved(file, JSON.parse(settled));
  else if (isKept) dropUnsaved();
  isKept = isUnsaved();
}

function adopt({ revision, draft }, base = file.draft) {
  [file, newer] = [{ revision, draft }, null];
  rebase(base, draft);
}

function begin(latest) {
  const kept = keptUnsaved();
  file = kept?.file ?? latest;
  take(file.draft);
  if (kept) take(kept.draft);
  if (kept?.file.revision === latest.revision) adopt(latest); // an older page kept fewer keys
  if (isUnsaved()) outcome = "Brought back, and not saved yet.";
}

async function load() {
  const latest = await request("GET", "api/site");
  const isFirst = !file;
  if (isFirst) begin(latest);
  if (latest.revision !== file.revision && !isSaving) {
    if (isUnsaved()) newer = latest;
    else adopt(latest);
  }
  show();
  if (isFirst || !isUnsaved()) emit("loaded");
}

function refuseUnreadField() {
  const input = document.querySelector('aside[data-in="draw"] input:invalid');
  if (!input) return;
  input.focus();
  throw new Error(`Not saved. ${input.labels[0].firstChild.data.trim()}: ${input.validationMessage}`);
}

async function save() {
  refuseUnreadField();
  const sent = JSON.parse(settled);
  isSaving = true;
  show();
  try {
    const answer = await request("PUT", "api/site", { draft: sent, revision: file.revision });
    adopt(answer, sent);
    if (!isUnsaved()) outcome = OUTCOMES[answer.daemon](answer);
    if (answer.daemon === "refused") complain(OUTCOMES.refused(answer));
    isSaving = false;
  } catch (error) {
    isSaving = false;
    if (error.status !== 409) throw error;
    await load();
    byId("conflict").scrollIntoView({ block: "center" });
    complain("Not saved, as the site file was changed meanwhile.");
  } finally {
    show();
  }
}

on("plan", reporting(({ editable, revision }) => editable && !isSaving && revision !== file?.revision && load()));
on("settled", () => {
  outcome = "";
  complain("");
  show();
});
byId("save").onclick = attempt(save);
byId("keep-mine").onclick = () => adopt(newer);
byId("drop-mine").onclick = () => {
  adopt(newer);
  take(file.draft);
  emit("loaded");
};
addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
