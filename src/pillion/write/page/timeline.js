// A lane for each vehicle. Its bars are made only when it scrolls into view.
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const lanes = byId("lanes");
const timed = tours.filter((tour) => tour.bars.length);
const span = {
  start: timed.reduce((least, tour) => Math.min(least, tour.start), Infinity),
  end: timed.reduce((most, tour) => Math.max(most, tour.bars.at(-1)[1]), -Infinity),
};
if (data.isFleet) {
  const round = span.end - span.start > 3 * 3600 ? 3600 : span.end - span.start > 1800 ? 900 : 60;
  Object.assign(span, { start: Math.floor(span.start / round) * round, end: Math.ceil(span.end / round) * round });
}
const shareOf = (value) => (100 * (value - span.start)) / (span.end - span.start);
let stretch = 1;

// Moments are elapsed seconds; the clock on the wall differs once daylight saving has changed it.
const clockShift = (moment) => data.axis.clockChanges.reduce((sum, [at, by]) => sum + (moment >= at ? by : 0), 0);

function clockText(seconds, withSeconds) {
  const hours = Math.floor(seconds / 3600);
  const parts = [data.axis.day || data.axis.countsDays ? hours % 24 : hours, Math.floor(seconds / 60) % 60, seconds % 60];
  return parts.slice(0, withSeconds ? 3 : 2).map((part) => String(part).padStart(2, "0")).join(":");
}

function tickText(value, step) {
  if (data.axis.kind === "length") return `${numberText(value)} ${data.axis.unit}`;
  if (data.axis.kind === "time") {
    const parts = [[Math.floor(value / 3600), "h"], [Math.floor(value / 60) % 60, "min"], [value % 60, "s"]];
    return parts.filter(([count]) => count).flat().join(" ") || "0";
  }
  if (data.axis.countsDays && value % 86400 === 0) return `Day ${value / 86400 + 1}`;
  if (!data.axis.day || value % 86400) return clockText(value, step < 60);
  const day = new Date(Date.parse(data.axis.day) + 1000 * value);
  return day.toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });
}

function drawTicks() {
  const track = lanes.querySelector(".axis .track");
  const least = ((span.end - span.start) * (data.isFleet && !data.axis.day ? 52 : 72)) / (track.clientWidth || 600);
  const step = data.axis.kind === "length"
    ? roundStep(least * 2.5)
    : CLOCK_STEPS.find((each) => each >= least) ?? 86400 * Math.ceil(least / 86400);
  const first = Math.ceil((span.start + clockShift(span.start)) / step);
  const shareAt = (shown) => shareOf(shown - clockShift(shown - clockShift(shown)));
  track.replaceChildren();
  for (let count = first; shareAt(count * step) < 100 - (55 * least) / (span.end - span.start); count++) {
    if (shareAt(count * step) === shareAt(count * step + 3600)) continue; // the hour that the clocks skip
    element("span", "tick", track, tickText(count * step, step)).style.left = `${shareAt(count * step)}%`;
  }
}

function fillLane(tour) {
  if (tour.track.firstChild) return;
  let start = tour.start;
  for (const [kind, end, at, title = ""] of tour.bars) {
    const leg = tour.legs[at];
    const bar = element("i", `bar ${data.looks[kind]}`, tour.track);
    if (kind === 0) element("span", "", bar, cell(leg, "carrying").replace(/^order (?:\d+ \((.*)\)$)?/, (_, name) => name ?? "#"));
    Object.assign(bar, { leg, start, end, title });
    if (kind === 0) Object.assign(bar.dataset, { order: leg.order, leg: leg.number });
    if (kind === 0 && tour.moved.includes(leg.number)) bar.classList.add("moved");
    bar.style.cssText = `left:${shareOf(start)}%;width:${shareOf(end) - shareOf(start)}%`;
    start = end;
  }
  if (data.axis.now > span.start) element("i", "past", tour.track).style.width = `${Math.min(100, shareOf(data.axis.now))}%`;
  markBars(tour);
}

// The chosen leg's windows are brackets: loading's opens upwards, and unloading's downwards.
function markBars(tour) {
  tour.track.querySelectorAll(".window").forEach((each) => each.remove());
  const windows = (choice.leg?.tour === tour && tour.track.firstChild && tour.windows[choice.leg.number]) || [];
  windows.forEach((ends, at) => {
    if (!ends) return;
    const [left, right] = ends.map((moment) => Math.min(100, Math.max(0, shareOf(moment))));
    const sides = `${left === 0 ? "border-left:0;" : ""}${right === 100 ? "border-right:0;" : ""}`;
    element("i", at ? "window drop" : "window", tour.track).style.cssText = `left:${left}%;width:${right - left}%;${sides}`;
  });
  for (const bar of tour.track.children) bar.classList.toggle("chosen", bar.leg === choice.leg);
}

function barText({ leg, start, end, classList }) {
  const task = classList.contains("waiting") ? "Waiting" : classList.contains("handling") ? "Handling" : "";
  const [from, to] = [start, end].map((moment) => clockText(moment + clockShift(moment), end - start < 120));
  return task ? `${task} from ${from} to ${to}, for leg ${leg.number}` : [legText(leg), ...[...leg.row.querySelectorAll(".info")].map((row) => row.textContent)].join("\n");
}

function stretchTimeline(factor) {
  const middle = (lanes.scrollLeft + lanes.clientWidth / 2) / lanes.scrollWidth;
  stretch = Math.min(64, Math.max(1, stretch * factor));
  lanes.style.setProperty("--stretch", stretch);
  byId("narrower").disabled = stretch === 1;
  lanes.scrollLeft = middle * lanes.scrollWidth - lanes.clientWidth / 2;
  drawTicks();
}

function addTimeline(choose) {
  if (!timed.length) return;
  byId("timeline").hidden = false;
  byId("views").hidden = !data.isFleet;
  document.body.classList.toggle("many", timed.length > MANY_LANES);
  lanes.classList.toggle("dense", timed.length > 20);
  const used = new Set(timed.flatMap((tour) => tour.bars.map(([kind]) => data.looks[kind])));
  for (const look of data.looks) document.querySelector(`.bar-key.${look}`).hidden = !used.has(look);
  if (!data.isFleet) byId("timeline").querySelector("h2").textContent = data.axis.kind === "time" ? "By driving time" : "By distance";
  const axis = element("div", "lane axis", lanes);
  element("span", "label", axis);
  element("div", "track", axis);
  const watcher = new IntersectionObserver(
    (seen) => seen.forEach(({ isIntersecting, target }) => isIntersecting && fillLane(target.tour)),
    { root: lanes, rootMargin: "60px" },
  );
  for (const tour of timed) {
    tour.lane = Object.assign(element("div", "lane", lanes), { tour });
    tour.lane.dataset.vehicle = tour.name;
    tour.lane.style.cssText = tour.sheet.style.cssText;
    element("button", "label", tour.lane, tour.name).title = tour.name;
    tour.track = element("div", "track", tour.lane);
    watcher.observe(tour.lane);
  }
  const widest = timed.reduce((most, tour) => Math.max(most, textWidth(tour.name, 12)), 0);
  lanes.style.setProperty("--label", data.isFleet ? `min(${Math.ceil(widest) + 24}px, 28vw, 200px)` : "14px");
  lanes.addEventListener("click", ({ target }) => {
    const [leg, tour] = [target.closest(".bar")?.leg, target.closest(".lane")?.tour];
    if (leg) choose({ leg });
    else if (tour) choose(tour === choice.tour && !choice.leg ? {} : { tour });
  });
  lanes.addEventListener("mouseover", ({ target }) => {
    const bar = target.closest(".bar");
    if (bar) bar.title ||= barText(bar);
  });
  byId("wider").addEventListener("click", () => stretchTimeline(2));
  byId("narrower").addEventListener("click", () => stretchTimeline(0.5));
  stretchTimeline(1);
  timed.slice(0, 20).forEach(fillLane); // only now, or each change above would style their bars anew
  new ResizeObserver(drawTicks).observe(lanes);
}

function showInTimeline() {
  const chosen = choice.leg?.tour ?? choice.tour;
  lanes.classList.toggle("has-tour", Boolean(choice.tour));
  lanes.classList.toggle("has-leg", Boolean(choice.leg));
  for (const tour of timed) {
    if (tour === chosen || tour.lane.classList.contains("chosen")) markBars(tour);
    tour.lane.classList.toggle("chosen", tour === chosen);
  }
  if (!chosen?.lane) return;
  fillLane(chosen);
  reveal(chosen.lane, lanes, 24);
  const bar = chosen.track.querySelector(".chosen:not(.waiting)")?.getBoundingClientRect();
  const [box, label] = [lanes, chosen.lane.firstChild].map((each) => each.getBoundingClientRect());
  if (bar && (bar.left < label.right || bar.right > box.right)) lanes.scrollLeft += bar.left - (label.right + box.right) / 2;
}

// Scrolls one box only. The browser's own way would move the whole page on a phone.
function reveal(item, box, margin = 0) {
  const [inner, outer] = [item, box].map((each) => each.getBoundingClientRect());
  const above = inner.top - outer.top - margin;
  if (above < 0) box.scrollTop += above;
  else if (inner.bottom > outer.bottom) box.scrollTop += Math.min(above, inner.bottom - outer.bottom);
}
