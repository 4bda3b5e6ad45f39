// The plan's view, where the day is run: planning again, delays, new loads and whom to tell.
import { previewOf } from "./checks.js";
import { ask, byId, counted, dialog, element, guarded, menu, noteOf, reworded, showView } from "./common.js";
import { addRow, rolesOf } from "./edits.js";
import { attach, say } from "./moves.js";
import { search } from "./search.js";
import { change, copy, signature, state, tableOf } from "./state.js";

// What the server says of the plan on show. `misfit` is why it cannot be timed for the job.
export const shown = { plan: null, misfit: "", news: [], warnings: [] };

// When the day begins, the drivers have the plan that is being driven.
const toldBy = (day) => (day.now && !state.day.now && typeof state.plan === "string" ? state.plan : state.told);

export function adopt(job, plan) {
  return Object.assign(job, { plan: plan.id, fitted: signature(job), told: job.told ?? plan.id });
}

// Plans `job`, and makes it the state. Returns the errors, if there is no plan.
export async function plan(label, job, start, running = null) {
  const run = await search(job, start, running);
  if (!run.plan) return run.errors;
  const stopped = run.state === "stopped" ? ["You stopped the search. This is the best plan that it had found."] : [];
  shown.warnings = [run.plan.id, ...stopped, ...run.warnings.map(({ text }) => text)];
  showView("result");
  await change(label, () => Object.assign(state, adopt({ ...job, told: start ? toldBy(job.day) : null }, run.plan)));
  if (typeof start === "string") {
    const { difference } = await ask("GET", `plans/${start}/beside/${run.plan.id}`);
    say(`Planned again: ${difference}.`);
  }
  return [];
}

export const asError = (errors) => new Error(errors.map(({ text }) => text).join("\n"));

// A plan is timed again whenever its job has changed, so that what is shown always holds.
export async function fit() {
  shown.misfit = "";
  if (state.fitted === signature(state)) return;
  const job = copy();
  try {
    const timed = await ask("POST", "timed", job);
    if (signature(job) === signature(state)) adopt(state, timed.plan);
  } catch (error) {
    if (typeof state.plan === "string") shown.misfit = reworded(error.message).text;
    else {
      showView("setup");
      throw error;
    }
  }
}

// The new page takes the old one's place only once it is drawn, so that nothing flashes.
function showPage(id) {
  const old = byId("frames").lastElementChild;
  if (old?.plan === id) return old.ready;
  const frame = element("iframe", { src: `plans/${id}/page`, title: "The plan", plan: id, className: "loading" });
  byId("frames").append(frame);
  frame.ready = new Promise((resolve) => frame.addEventListener("load", () => {
    const chosen = old?.contentDocument?.body?.dataset.view;
    if (chosen) frame.contentDocument.querySelector(`#views [data-view=${chosen}]`)?.click();
    frame.className = "";
    while (frame.previousElementSibling) frame.previousElementSibling.remove();
    resolve(frame);
  }));
  return frame.ready;
}

function showLinks() {
  for (const link of document.querySelectorAll("[data-format]")) {
    link.hidden = !shown.plan.formats.includes(link.dataset.format);
    link.href = `plans/${shown.plan.id}/plan.${link.dataset.format}?language=${byId("language").value}`;
  }
}

export async function showPlan() {
  await fit();
  const id = state.plan;
  if (typeof id !== "string") return;
  const isNews = state.told && state.told !== id;
  const [about, beside] = await Promise.all([ask("GET", `plans/${id}`), isNews && ask("GET", `plans/${state.told}/beside/${id}`).catch(() => null)]);
  const frame = await showPage(id);
  if (state.plan !== id) return;
  Object.assign(shown, { plan: about, news: beside ? beside.vehicles.filter(({ news }) => news.length) : [] });
  showLinks();
  byId("running").hidden = !about.vehicles;
  byId("strip").hidden = !about.vehicles;
  if (byId("now").shown !== state.day.now) Object.assign(byId("now"), { value: state.day.now, shown: state.day.now });
  byId("new-load").hidden = (previewOf(tableOf("orders"))?.next ?? null) === null;
  Object.assign(byId("tell"), { hidden: !shown.news.length, textContent: `${counted(shown.news.length, "driver")} to tell` });
  byId("unsound").hidden = !about.faults.length;
  Object.assign(byId("faults"), { hidden: !about.faults.length, textContent: `Breaks ${counted(about.faults.length, "rule")}` });
  const misfit = about.vehicles ? `This plan does not fit the job as it is now: ${shown.misfit}` : "The job has changed since this plan was made. Make the plan again under Job.";
  const [warned, ...warnings] = shown.warnings;
  byId("result-notes").replaceChildren(...(shown.misfit ? [noteOf("error", misfit)] : []), ...(warned === id ? warnings : []).map((text) => noteOf("warning", text)));
  attach(frame, shown.misfit ? null : about);
}

// The day as it stands at another time. A delay counts from the time, so part of it may be over.
async function dayAt(text) {
  const day = { ...structuredClone(state.day), now: text.trim() };
  if (day.now !== state.day.now && Object.keys(day.late).length) day.late = await ask("POST", "delays", { ...state, day });
  return day;
}

const field = (label, input) => element("label", {}, element("span", {}, label), input);
const timeField = (more) => element("input", { value: state.day.now, placeholder: "as in 10:30", ...more });

// Shows a dialog again, with what was typed and what was wrong, until `act` has no errors.
async function askUntilDone(title, body, answers, act) {
  for (let errors = [], answer; (answer = await dialog(title, [...errors.map(({ text }) => noteOf("error", text)), ...body], answers));) {
    errors = await act(answer).catch((error) => [{ text: error.message }]);
    if (!errors.length) return;
  }
}

async function reportTrouble() {
  const now = timeField();
  const names = [...new Set([...shown.plan.vehicles.map(({ name }) => name), ...state.day.out, ...Object.keys(state.day.late)])];
  const rows = names.map((name) => {
    const wasLate = Object.hasOwn(state.day.late, name);
    const late = element("input", { ariaLabel: `Minutes that ${name} is late`, value: wasLate ? state.day.late[name].replace(/min$/, "") : "", placeholder: "minutes" });
    const show = () => (late.hidden = !(late.required = how.value === "late"));
    const how = menu(`State of ${name}`, [["", "On time"], ["late", "Late"], ["out", "Out for the day"]], state.day.out.includes(name) ? "out" : wasLate ? "late" : "", () => show() || late.focus());
    show();
    return { name, how, late, row: element("div", { className: "row" }, element("b", {}, name), how, late) };
  });
  const about = element("p", { className: "aside" }, "What began before this time stays as it is. A vehicle that is out delivers the load that it has, and takes no more.");
  await askUntilDone("Is a vehicle late or out?", [element("div", { className: "fields" }, field("Time now", now)), about, ...rows.map(({ row }) => row)], ["Plan again"], async () => {
    const those = (how) => rows.filter((row) => row.how.value === how);
    if (those("late").length && !now.value.trim()) return [{ text: "Give the time now, from which the delay counts." }];
    const day = await dayAt(now.value);
    const typed = those("late").map(({ name, late }) => [name, late.value.trim().replace(/^\d+$/, "$&min")]);
    const delays = typed.map(([name, delay]) => [name, delay === state.day.late[name] ? day.late[name] : delay]);
    Object.assign(day, { late: Object.fromEntries(delays.filter(([, delay]) => delay)), out: those("out").map(({ name }) => name) });
    return plan("late or out", { ...copy(), day }, state.plan);
  });
}

async function addLoad() {
  const [table, now] = [tableOf("orders"), timeField({ placeholder: "not begun" })];
  const preview = previewOf(table);
  const labels = Object.fromEntries(preview.choices);
  const inputs = preview.headers.map((header, at) => {
    const [role] = rolesOf(preview, at);
    const input = element("input", { required: role === "from" || role === "to", placeholder: role === "count" ? "1" : "" });
    if (input.required) input.setAttribute("list", "places");
    return { input, role, label: labels[role] ?? (header || `Column ${at + 1}`) };
  });
  const endsFirst = [...inputs].sort((one, other) => other.input.required - one.input.required);
  const body = element("div", { className: "fields" }, ...endsFirst.map(({ label, input }) => field(label, input)), field("Time now", now));
  await askUntilDone("A new load", [body], ["Add and plan again", "Only add it"], async (answer) => {
    const job = { ...copy(), day: await dayAt(now.value) };
    const cells = inputs.map(({ input }, at) => [at, input.value.trim() || input.placeholder]);
    addRow(tableOf("orders", job), Object.fromEntries(cells), preview);
    if (answer !== "Only add it") return plan("a new load", job, state.plan);
    const { errors } = await ask("POST", "check", job);
    if (!errors.length) await change("a new load", () => Object.assign(state, job, { told: toldBy(job.day) }));
    if (!errors.length) say("The load is among those left behind. Drag it to a vehicle, or plan again.");
    return errors;
  });
}

async function tellDrivers() {
  const list = shown.news.map(({ name, notes, news }) => element(
    "section", {}, element("h3", {}, name), notes ? element("p", { className: "aside" }, notes) : "",
    element("ul", {}, ...news.map((line) => element("li", {}, line))),
  ));
  const rest = element("p", { className: "aside" }, "For the other drivers nothing changes.");
  if (await dialog("What to tell the drivers", [...list, rest], ["They have been told"], { cancel: "Close" })) {
    await change("telling the drivers", () => (state.told = state.plan));
  }
}

const actions = {
  again: async () => {
    const errors = await plan("planning again", copy(), state.plan);
    if (errors.length) throw asError(errors);
  },
  "trouble-on-road": reportTrouble,
  "new-load": addLoad,
  tell: tellDrivers,
  faults: () => dialog("The rules that this plan breaks", shown.plan.faults.map((text) => noteOf("error", text)), [], { cancel: "Close" }),
};
// A click that ends the typing of a time must wait until that has been taken in.
let timeSet = null;
for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", guarded(() => Promise.resolve(timeSet).then(action)));
byId("now").addEventListener("change", guarded(({ target }) => (timeSet = dayAt(target.value)
  .then((day) => change("the time", () => Object.assign(state, { day, told: toldBy(day) })))
  .finally(() => (timeSet = null)))));
byId("language").addEventListener("change", showLinks);
