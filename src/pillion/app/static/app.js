// The job as the user builds it. Every change is checked by the server, which keeps only the files.
import { ask, byId, element, noteOf, reworded } from "./common.js";
import { showStart, stop, watch } from "./search.js";
import { card } from "./tables.js";

const settings = byId("settings");
const fields = [...settings.elements].filter((field) => field.name);
const NOTHING = { errors: [], warnings: [], report: [], tables: [], command: "" };
let tables = [];
let checked = NOTHING;
let edits = 0;
let checking = null;

const has = (kind) => tables.some((table) => table.kind === kind);

function showView(view) {
  document.body.dataset.view = view;
  sessionStorage.setItem("view", view);
}

// Whatever the user sets off reports its own failure.
const guarded = (action) => async (...given) => {
  byId("trouble").hidden = true;
  try {
    await action(...given);
  } catch (error) {
    Object.assign(byId("trouble"), { hidden: false, textContent: reworded(error.message).text });
    if (document.body.dataset.view === "search") showView("setup");
    scrollTo(0, 0);
  }
};

// A bare number is in the unit that stands beside its field.
function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  const text = field.value.trim();
  return /^\d+([.,]\d+)?$/.test(text) ? text + (field.dataset.unit ?? "") : text;
}

function form() {
  for (const label of settings.querySelectorAll("[data-with]")) label.hidden = !has(label.dataset.with);
  Object.assign(settings.vehicles, { disabled: has("vehicles"), placeholder: has("vehicles") ? "from the table" : "1, or 5, or any" });
  if (has("vehicles")) settings.vehicles.value = "";
  for (const unit of settings.querySelectorAll("label i")) unit.hidden = /[^\d., ]/.test(unit.previousElementSibling.value);
  settings.minimize.options[0].text = has("osm") && settings.profile.value ? "default: time" : "default: distance";
  const used = fields.filter((field) => !field.closest("label").hidden);
  return { tables, options: Object.fromEntries(used.map((field) => [field.name, valueOf(field)])) };
}

function fill(job) {
  tables = job.tables.map((table) => ({ columns: {}, ...table }));
  for (const field of fields) {
    const [value, unit] = [job.options[field.name] ?? "", field.dataset.unit];
    if (field.type === "checkbox") field.checked = Boolean(value);
    else field.value = unit ? value.replace(new RegExp(`^([\\d.,]+)${unit}$`), "$1") : value;
  }
  byId("more").open = fields.some((field) => byId("more").contains(field) && valueOf(field));
}

// Of a workbook's several cards, a note goes to the one whose sheet it names, or else the first.
function ownerOf(note) {
  const own = tables.filter((table) => table.file === note.file && table.kind);
  return own.find((table) => table.sheet && note.text.split(":")[0].includes(`'${table.sheet}'`)) ?? own[0];
}

function render() {
  const { errors, warnings, report, command } = checked;
  const focused = byId("tables").contains(document.activeElement) && document.activeElement.ariaLabel;
  const scrolls = [...byId("tables").children].map((each) => each.querySelector(".grid")?.scrollLeft);
  byId("tables").replaceChildren(...tables.map((table, at) => {
    const own = (notes) => notes.filter((note) => ownerOf(note) === table);
    return card(table, checked.tables[at], { errors: own(errors), warnings: own(warnings), report: own(report) }, check, guarded(() => remove([table])));
  }));
  [...byId("tables").children].forEach((each, at) => each.querySelector(".grid")?.scrollTo(scrolls[at] ?? 0, 0));
  [...byId("tables").querySelectorAll("select")].find((select) => select.ariaLabel === focused)?.focus({ preventScroll: true });

  const blamed = errors.flatMap((error) => reworded(error.text).fields);
  for (const field of fields) field.ariaInvalid = blamed.includes(field);
  if (blamed.some((field) => byId("more").contains(field))) byId("more").open = true;
  const faulty = [...new Set(errors.map(ownerOf).filter(Boolean).map((table) => table.name))];
  const general = (notes) => notes.filter((note) => !ownerOf(note));
  byId("notes").replaceChildren(
    ...general(errors).map(({ text }) => noteOf("error", text)),
    ...faulty.map((name) => element("p", { className: "note error" }, `See what is marked in ${name}.`)),
    ...general(warnings).map(({ text }) => noteOf("warning", text)),
    ...(report.length ? [element("div", { className: "note report" }, ...general(report).map(({ text }) => element("p", {}, reworded(text).text)))] : []),
  );
  const places = new Set(checked.tables.flatMap((table) => table?.places ?? []));
  byId("places").replaceChildren(...[...places].map((place) => new Option(place)));
  byId("command").replaceChildren(...command.split(/(?<= )(?=-)/).map((part) => element("span", {}, part)));
  byId("equivalent").hidden = !command;
  byId("start").disabled = !tables.length;
  // An example would take the place of the user's own files.
  byId("offer").hidden = tables.some((table) => !table.isExample);
  document.body.classList.toggle("has-files", tables.length > 0);
}

// One check at a time. Edits made meanwhile get one more, and only the last answer is shown.
async function checkLatest() {
  document.body.ariaBusy = true;
  try {
    let [seen, answer] = [];
    while (seen !== edits) {
      seen = edits;
      answer = await (tables.length ? ask("POST", "check", form()) : NOTHING);
    }
    checked = answer;
  } finally {
    [checking, document.body.ariaBusy] = [null, false];
    render();
  }
}

const check = guarded(() => {
  edits += 1;
  sessionStorage.setItem(location.pathname, JSON.stringify(form()));
  return (checking ??= checkLatest());
});

async function remove(gone) {
  tables = tables.filter((table) => !gone.includes(table));
  checked = NOTHING;
  for (const key of new Set(gone.map((table) => table.file))) {
    if (!tables.some((table) => table.file === key)) await ask("DELETE", `files/${key}`).catch(() => {});
  }
  await check();
}

// A file of the same name takes the old one's place, with its corrections. One's own files
// take the place of an example.
const add = guarded(async (files) => {
  document.body.ariaBusy = true;
  if (tables.length && tables.every((table) => table.isExample) && !files.some((file) => tables.some(({ name }) => name === file.name))) {
    await remove(tables);
    fill({ tables: [], options: {} });
  }
  const replaced = [];
  try {
    for (const file of files) {
      const added = (await ask("POST", `files?name=${encodeURIComponent(file.name)}`, file)).tables;
      const old = tables.filter((table) => table.name === added[0].name);
      replaced.push(...old.map((table) => ({ ...table })));
      for (const table of old) Object.assign(table, { file: added[0].file, columns: table.isExample ? {} : table.columns, isExample: false });
      for (const table of old.length ? [] : added) tables.push({ ...table, columns: {}, kind: has(table.kind) ? "" : table.kind });
    }
  } finally {
    tables.sort((one, other) => (other.kind === "orders") - (one.kind === "orders"));
    await remove(replaced);
  }
});

async function follow(started) {
  showView("search");
  document.querySelector("iframe")?.remove();
  const run = await watch(started);
  byId("forward").hidden = run.state === "failed";
  if (run.state === "failed") {
    showView("setup");
    await check();
    checked = { ...checked, errors: run.errors };
    render();
    document.querySelector("#setup .note.error")?.scrollIntoView({ block: "nearest" });
    return;
  }
  for (const link of document.querySelectorAll("[data-format]")) link.hidden = !run.formats.includes(link.dataset.format);
  const stopped = run.state === "stopped" ? [{ text: "You stopped the search. This is the best plan that it had found." }] : [];
  byId("result-notes").replaceChildren(...[...stopped, ...run.warnings].map(({ text }) => noteOf("warning", text)));
  showView("result");
  byId("result").append(element("iframe", { src: "plan", title: "The plan" }));
}

settings.addEventListener("change", check);
settings.addEventListener("submit", guarded(async (event) => {
  event.preventDefault();
  showView("search");
  showStart();
  // The server takes no check during a search, so the last edit's must end first.
  await checking;
  await follow(await ask("POST", "run", form()));
}));
byId("picker").addEventListener("change", ({ target }) => {
  add([...target.files]);
  target.value = "";
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
});
addEventListener("dragleave", () => byId("drop").classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  if (document.body.dataset.view === "setup" && event.dataTransfer.files.length) add([...event.dataTransfer.files]);
});
byId("stop").addEventListener("click", guarded(stop));
byId("back").addEventListener("click", () => showView("setup"));
byId("forward").addEventListener("click", () => showView("result"));
byId("downloads").lastElementChild.addEventListener("click", () => (byId("downloads").open = false));

guarded(async () => {
  for (const [name, title, about] of await ask("GET", "examples")) {
    const onclick = guarded(async () => {
      const [old, example] = [tables, await ask("POST", `examples/${name}`)];
      fill({ ...example, tables: example.tables.map((table) => ({ ...table, isExample: true })) });
      await remove(old);
      scrollTo(0, 0);
    });
    byId("examples").append(element("button", { className: "card", onclick }, element("b", {}, title), element("span", {}, about)));
  }
  // A reload loses neither the job nor a running search.
  fill(JSON.parse(sessionStorage.getItem(location.pathname)) ?? { tables: [], options: {} });
  const [wasEditing, run] = [sessionStorage.getItem("view") === "setup", await ask("GET", "run")];
  if (run.state === "running" || run.formats?.length) await follow(run);
  if (wasEditing && run.state !== "running") showView("setup");
  if (run.state !== "running" || document.body.dataset.view === "result") await check();
})();
