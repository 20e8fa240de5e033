// Holds the request being edited and the plan being shown, and keeps the two in step.
import { showAnalyses } from "./analyses.js";
import { ask, faultsOf, get } from "./api.js";
import { showDay } from "./day.js";
import { button, choices, find, showError } from "./dom.js";
import { showDownloads } from "./downloads.js";
import { blanks, showBattery, showFarm, showFaults, watchFarm } from "./editor.js";
import { capacityOf } from "./series.js";
import { showShares } from "./shares.js";
import { showSummary } from "./summary.js";
import { watchUploads } from "./upload.js";
import { shortened } from "./words.js";

/** Requests are never changed in place, so identity tells whether a plan is current. */
let draft = null;
let shown = null;
let faults = [];
let chosen = null;
let planning = false;

async function start(request, source, answer) {
  draft = request.include_schedules === false ? { ...request, include_schedules: true } : request;
  shown = { source, farmRange: 0, original: draft };
  chosen = null;
  find("#start-error").replaceChildren();
  const names = request.households.map((home, index) => [index, shortened(home.id, 60)]);
  choices(find("#household"), [["", "The whole community"], ...names]);
  showBattery(null);
  if (draft === request) show(request, answer);
  else await plan();
}

function edit(changes) {
  draft = { ...draft, ...changes };
  plan();
}

/** One call at a time; edits made meanwhile are planned together in the next. */
async function plan() {
  if (planning) return;
  planning = true;
  status("Planning…");
  for (let request = null; request !== draft; ) {
    request = draft;
    const { original } = shown;
    const missing = blanks(request);
    const result = missing.length ? missing : await ask("allocations", request).catch(faultsOf);
    if (original !== shown.original) continue;
    if (!Array.isArray(result)) show(request, result);
    else if (request === draft) fail(result);
  }
  planning = false;
}

function show(request, answer) {
  const energy = request.farm.energy_kwh;
  const needed = Math.max(capacityOf(request.households), energy, 1);
  shown = { ...shown, request, answer, farmRange: needed > shown.farmRange ? roundedUp(1.1 * needed) : shown.farmRange };
  const source = shown.source + (request === shown.original ? "" : " With your changes.");
  find("#plan").hidden = false;
  showFaults((faults = []));
  status(request === draft ? "" : "Planning…");
  if (request === draft) showFarm(energy, shown.farmRange);
  showSummary({ ...shown, source });
  showDay(shown, chosen);
  showShares(shown, (index) => {
    choose(index);
    find("#day-title").focus();
    find("#day").scrollIntoView();
  });
  showDownloads(shown);
  showAnalyses(shown, () => request === draft);
}

function fail(found) {
  showFaults((faults = found));
  status("Your change could not be planned. This is the last plan that could.");
}

function choose(index) {
  chosen = index;
  find("#household").value = index ?? "";
  if (shown.answer) showDay(shown, index);
  showBattery(draft.households[index], index, (battery) =>
    edit({ households: draft.households.map((home, i) => (i === index ? { ...home, battery } : home)) }),
  );
  showFaults(faults);
}

function status(words) {
  find("#status").textContent = words;
  find("#plan").classList.toggle("stale", Boolean(words));
}

function roundedUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value / 2));
  return Math.ceil(value / unit) * unit;
}

async function openExample() {
  const place = find("#start-error");
  place.replaceChildren();
  try {
    const request = await get("assets/community.json");
    const answer = await ask("allocations", request);
    if (!draft) start(request, "A synthetic example: no real household is behind these numbers.", answer);
  } catch (error) {
    find("#source").textContent = "";
    showError(place, faultsOf(error)[0].message);
    place.append(button("Try again", openExample));
  }
}

find("#household").addEventListener("change", ({ target }) => choose(target.value ? Number(target.value) : null));
watchFarm((energy) => edit({ farm: { ...draft.farm, energy_kwh: energy } }));
watchUploads(start);
openExample();
