// A card for each table: what it is, how its columns were read, and what is wrong with it.
import { KINDS, element, noteOf } from "./common.js";

const ROLES = {
  from: "From", to: "To", count: "Loads", earliest: "Load from", latest: "Load by",
  window: "Loading window", date: "Date", drop_earliest: "Unload from", drop_latest: "Unload by",
  drop_window: "Unloading window", drop_date: "Unloading date", load_time: "Loading time",
  unload_time: "Unloading time", lat: "Latitude", lon: "Longitude", latlon: "Latitude, longitude",
  back: "Length back", dir_flag: "Direction", oneway: "One way", twoway: "Both ways", has: "Equipment", x: "x", y: "y", z: "z",
  earliest_date: "Load from: date", latest_date: "Load by: date", number: "House number",
  drop_earliest_date: "Unload from: date", drop_latest_date: "Unload by: date",
  "vehicles.count": "How many", "vehicles.end": "Finishes at", "vehicles.start": "Leaves after",
  "vehicles.finish": "Back by", "vehicles.shift": "Longest shift",
};
const ENDS = { from: "From", to: "To", end: "Finish" };

function roleName(kind, role) {
  const [, end, part] = role.match(/^(from|to|end)_(.*)/) ?? [];
  if (end) return `${ENDS[end]}: ${roleName("places", part).toLowerCase()}`;
  return ROLES[`${kind}.${role}`] ?? ROLES[role] ?? role[0].toUpperCase() + role.slice(1).replaceAll("_", " ");
}

function menu(label, choices, value, change) {
  const select = element("select", { ariaLabel: label }, ...choices.map(([key, text]) => new Option(text, key)));
  select.value = value;
  select.addEventListener("change", () => change(select.value));
  return select;
}

// One column may be both ends of a window, which makes a timetable.
function roleChoices(table, preview, own) {
  const choices = preview.choices.map((role) => [role, roleName(table.kind, role)]);
  if (table.kind === "orders") choices.push(["earliest latest", "Load exactly at"]);
  if (own && !choices.some(([key]) => key === own)) {
    choices.push([own, own.split(" ").map((role) => roleName(table.kind, role)).join(" and ")]);
  }
  return [["", "Not used"], ...choices];
}

function grid(table, preview, errors, changed) {
  const rolesOf = (at) => Object.keys(preview.roles).filter((role) => preview.roles[role] === at).sort();
  const heads = preview.headers.map((header, at) => {
    const own = rolesOf(at).join(" ");
    const select = preview.choices.length > 0 && menu(`Column ${header || at + 1}`, roleChoices(table, preview, own), own, (chosen) => {
      for (const role of rolesOf(at)) table.columns[role] = "none";
      for (const role of chosen.split(" ").filter(Boolean)) table.columns[role] = String(at + 1);
      changed();
    });
    return element("th", { className: own ? "used" : "" }, select, element("span", {}, header));
  });
  const rows = preview.rows.flatMap(([line, cells]) => {
    const own = errors.filter((error) => error.line === line);
    const shown = preview.headers.map((_, at) => element("td", { className: heads[at].className }, cells[at]));
    return [
      element("tr", { className: own.length ? "faulty" : "" }, element("th", {}, String(line)), ...shown),
      ...own.map(({ text }) => element("tr", { className: "cause" }, element("td", { colSpan: heads.length + 1 }, noteOf("error", text)))),
    ];
  });
  const head = element("thead", {}, element("tr", {}, element("th"), ...heads));
  return element("div", { className: "grid" }, element("table", {}, head, element("tbody", {}, ...rows)));
}

export function card(table, preview, { errors, warnings, report }, changed, removed) {
  const set = (name) => (value) => {
    Object.assign(table, { [name]: value, columns: {} });
    changed();
  };
  const sheets = preview?.sheets.length > 1
    && menu(`Sheet of ${table.name}`, [["", "Sheet: find it"], ...preview.sheets.map((sheet) => [sheet, sheet])], table.sheet, set("sheet"));
  const heading = element(
    "header", {},
    menu(`Kind of ${table.name}`, [...Object.entries(KINDS), ["", "Set aside"]], table.kind, set("kind")),
    element("a", { href: `files/${table.file}`, download: table.name, title: "Download this file" }, table.name),
    sheets,
    element("button", { ariaLabel: `Remove ${table.name}`, onclick: removed }, "Remove"),
  );
  const hasGrid = preview?.headers.length > 0;
  const elsewhere = errors.filter((error) => !hasGrid || !preview.rows.some(([line]) => line === error.line));
  return element(
    "article", { className: `card table${errors.length ? " faulty" : ""}` },
    heading,
    ...elsewhere.map(({ text }) => noteOf("error", text)),
    hasGrid && grid(table, preview, errors, changed),
    ...warnings.map(({ text }) => noteOf("warning", text)),
    ...report.map(({ text }) => noteOf("taken", text.replace(`${table.name}: `, "Read as: "))),
  );
}
