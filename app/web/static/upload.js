// "Use your own data": collect files, show how each was read, and only then plan.
import { Refusal, ask, faultsOf, refusal } from "./api.js";
import { button, choices, clearErrors, element, find, list, showError } from "./dom.js";
import { KINDS, guessKind, textOf } from "./file-kinds.js";
import { buildOptions, optionFor, withLabels } from "./import-options.js";
import { describe } from "./summary.js";
import { count, kwh, shortened } from "./words.js";

const [dialog, form, use] = [find("#data"), find("#data-form"), find("#use")];
let entries = [];
/** What the files were read as; null until they are, and again after any change. */
let ready = null;
let changes = 0;

const noted = (notes) => list(notes.map(withLabels), { class: "quiet" });
const ofKind = (kind) => entries.filter((entry) => entry.kind.value === kind);

/** `start` takes a request, words about its source, and its answer if there is one already. */
export function watchUploads(start) {
  find("#open-data").addEventListener("click", () => dialog.showModal());
  find("#close-data").addEventListener("click", () => dialog.close());
  find("#files").addEventListener("change", ({ target }) => {
    add([...target.files]);
    target.value = "";
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (!dialog.open) dialog.showModal();
    add([...event.dataTransfer.files]);
  });
  find("#options").addEventListener("input", forget);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt("Reading the files…", readFiles);
  });
  use.addEventListener("click", () => {
    const { request, file, source } = ready;
    attempt("Planning…", async () => {
      // A file goes as it is: parsing it here would hide a repeated key.
      const answer = await ask("allocations", file ?? request);
      return () => {
        dialog.close();
        start(request, source, answer);
      };
    });
  });
}

async function add(files) {
  const kinds = await Promise.all(files.map(guessKind));
  // A request stands alone, and a file that is added again replaces its older self.
  const names = new Set(files.map((file) => file.name));
  const stays = (entry) => !kinds.includes("request") && entry.kind.value !== "request" && !names.has(entry.file.name);
  entries = [...entries.filter(stays), ...files.map((file, index) => entryFor(file, kinds[index]))];
  changed();
}

function entryFor(file, guess) {
  const kind = element("select", { "aria-label": `What ${file.name} is`, change: changed });
  choices(kind, Object.entries(KINDS)).value = guess;
  const remove = () => {
    entries = entries.filter((entry) => entry.file !== file);
    changed();
    find("#files").focus();
  };
  const removal = button("Remove", remove, { "aria-label": `Remove ${file.name}` });
  return { file, kind, row: element("li", {}, element("strong", {}, file.name), kind, removal) };
}

function forget() {
  changes++;
  ready = null;
  use.disabled = true;
  clearErrors(dialog);
  find("#reading").replaceChildren();
  for (const { row } of entries) row.querySelector("ul")?.remove();
}

function changed() {
  forget();
  const rows = entries.map((entry) => entry.row);
  const place = find("#file-list");
  for (const row of [...place.children]) if (!rows.includes(row)) row.remove();
  place.append(...rows.filter((row) => !row.isConnected));
  const isRequest = ofKind("request").length > 0;
  find("#options").hidden = find("#read").hidden = isRequest || !entries.length;
  if (entries.length) attempt("", isRequest ? readRequest : buildOptions);
}

/** Run a step, and show what it returns unless the files or options have changed meanwhile. */
async function attempt(words, step) {
  const turn = ++changes;
  const note = element("p", { class: "quiet" }, words);
  clearErrors(dialog);
  find("#reading").append(note);
  const show = await step().catch((error) => () => showFaults(faultsOf(error)));
  note.remove();
  if (turn === changes) show?.();
}

async function readRequest() {
  if (entries.length > 1) throw refusal("A request holds the whole day. Remove the other files.");
  const [{ file, row }] = entries;
  const { encoding, text } = await textOf(file);
  let request = null;
  let notes;
  try {
    request = JSON.parse(text);
    notes = [`Read as JSON in ${encoding}.`, `${describe(request)}; ${kwh(request.farm.energy_kwh)} at the farm.`];
  } catch {
    await ask("allocations", file); // The service names the place and the remedy.
    throw refusal("This page cannot read the file’s encoding. Save it as UTF-8.");
  }
  return () => {
    row.append(list(notes, { class: "quiet" }));
    offer({ request, file, source: `From ${shortened(file.name, 60)}.` });
  };
}

async function readFiles() {
  await buildOptions();
  const faults = [
    ...ofKind("").map((_, index) => ({ pointer: `//${index}`, message: "Choose what this file is." })),
    ...["households", "load"]
      .filter((kind) => !ofKind(kind).length)
      .map((kind) => ({ pointer: "", message: `Add a file that is “${KINDS[kind]}”, or mark one so.` })),
    ...[...form.querySelectorAll("#options input")]
      .filter((input) => input.validity.badInput)
      .map((input) => ({ pointer: `/${input.name}`, message: "This cannot be read. Correct it, or clear it." })),
  ];
  if (faults.length) throw new Refusal(faults);
  const data = new FormData(form);
  for (const { kind, file } of entries) data.append(kind.value, file);
  const { request, files, notes, forecast } = await ask("imports", data);
  return () => {
    forget();
    for (const { field, name, notes } of files) {
      const entry = ofKind(field).find((each) => each.file.name === name && !each.row.querySelector("ul"));
      (entry ?? ofKind(field).find((each) => !each.row.querySelector("ul")))?.row.append(noted(notes));
    }
    find("#reading").append(element("h3", {}, `Together: ${describe(request)}`), noted(notes));
    const guessed = forecast.length ? ` The load of ${count(forecast.length, "household")} is a forecast.` : "";
    offer({ request, source: `From your files.${guessed}` });
  };
}

function offer(reading) {
  ready = reading;
  use.disabled = false;
  use.focus();
}

function showFaults(faults) {
  const [request] = ofKind("request");
  for (const { pointer, message } of faults) {
    const [, name, index] = pointer.split("/");
    const file = name === undefined ? undefined : ofKind(name)[name === "households" ? 0 : (index ?? 0)];
    if (request) showError(request.row, pointer ? `${message} (at ${pointer})` : message);
    else showError(file?.row ?? optionFor(name) ?? find("#reading"), withLabels(message));
  }
  dialog.querySelector(".error").scrollIntoView({ block: "center" });
}
