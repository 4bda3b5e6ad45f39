// The plan as objects, and what is chosen. Points are [x, y] on the grid that data.py describes.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function element(tag, className, parent, text) {
  const made = document.createElement(tag);
  made.className = className;
  if (text !== undefined) made.textContent = text;
  return parent.appendChild(made);
}

function unpack(moves) {
  const points = [];
  for (let at = 0, x = 0, y = 0; at < moves.length; at += 2) {
    points.push([(x += moves[at]), (y += moves[at + 1])]);
  }
  return points;
}

// The drivers' sheets and a fleet's tables are most of a large page. They stay unparsed text until they are wanted.
function unpackText(box) {
  const packed = box.querySelector("noscript");
  if (packed) packed.outerHTML = packed.textContent;
  return box;
}
const rowsOf = (tour) => (tour.rows ??= unpackText(tour.sheet).querySelectorAll(".entry"));

// A large plan has too many points to unpack before they are needed.
const unpacked = [];
const pointsOf = (way) => (unpacked[way] ??= unpack(data.ways[way]));
for (const part of [...data.ground, ...data.bands]) part.lines = part.lines.map(unpack);
const places = data.places.map(([name, x, y, role]) => ({ name, point: [x, y], role }));
const sheets = document.querySelectorAll(".sheet");
const tours = data.tours.map((tour, at) => ({ ...tour, sheet: sheets[at] }));
for (const tour of tours) {
  tour.legs = tour.legs.map(([number, way, from, to, order, lane], at) => ({
    tour, number, way, lane, order, pauses: [], from: places[from], to: places[to],
    kind: order ? "loaded" : "empty", colour: tour.colours[order ? 0 : 1],
    get row() { return rowsOf(tour)[at]; },
    get points() { return pointsOf(way); },
  }));
  for (const [, , at, text, share] of tour.bars) if (share !== undefined) tour.legs[at].pauses.push({ text, share });
}
const legs = tours.flatMap((tour) => tour.legs);
const leftRows = document.querySelectorAll(":is(#left, #better) button");
const leftLoads = data.left.map(([from, to], at) => ({
  from: places[from], to: places[to], points: [places[from].point, places[to].point], row: leftRows[at],
}));
const MANY_LANES = 5;
const isFlow = data.bands.length > 0;
const cell = (leg, name) => leg.row.querySelector(`.${name}`)?.textContent.trim() ?? "";

// At most one of `leg` and `left`. In a fleet a chosen leg brings its tour with it.
const choice = { tour: null, leg: null, left: null };

function legText(leg) {
  const clock = data.isFleet ? `, ${cell(leg, "depart")} to ${cell(leg, "arrive")}` : "";
  const length = `${cell(leg, "length")} ${data.axis.unit}`.trim();
  return `Leg ${leg.number}: ${leg.from.name} → ${leg.to.name}, ${cell(leg, "carrying")}${clock}, ${length}`;
}

// The largest of 1, 2 and 5 times a power of ten that is at most `most`.
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1, 0.5].find((step) => step * power <= most);
}
const numberText = (number) => (Number(number.toPrecision(12)) + 0).toLocaleString("en", { maximumFractionDigits: 12 });
