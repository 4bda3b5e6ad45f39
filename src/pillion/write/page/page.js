// One choice, shown in the list, the timeline and the map.
const list = document.querySelector("main");
const HINT = data.isFleet ? "Choose a vehicle or a leg" : "Choose a leg";

function choose({ tour = null, leg = null, left = null }) {
  const anchor = (leg?.row ?? tour?.sheet)?.getBoundingClientRect();
  (choice.leg ?? choice.left)?.row.removeAttribute("aria-current");
  Object.assign(choice, { tour: data.isFleet ? leg?.tour ?? tour : null, leg, left });
  if (choice.tour) unpackText(choice.tour.sheet);
  (leg ?? left)?.row.setAttribute("aria-current", "true");
  for (const each of data.isFleet ? tours : []) {
    each.sheet.classList.toggle("chosen", each === choice.tour);
    each.sheet.querySelector("button").setAttribute("aria-expanded", each === choice.tour);
  }
  byId("phone").hidden = !choice.tour && tours.length !== 1;
  document.body.classList.toggle("has-tour", Boolean(choice.tour));
  byId("print").textContent = choice.tour ? "Print this sheet" : data.isFleet ? "Print all sheets" : "Print";
  const text = leg ? `${data.isFleet ? `${leg.tour.name} · ` : ""}${legText(leg)}`
    : choice.tour ? `${tour.name} · ${tour.sheet.querySelector("h2 span").textContent}`
    : left ? `${left.row.closest("#better") ? "Better left" : "Left behind"}: ${left.from.name} → ${left.to.name}` : "";
  Object.assign(byId("current"), { textContent: text || HINT, title: text, className: text ? "" : "hint" });

  const item = leg?.row ?? choice.tour?.sheet;
  if (item) reveal(item, list, leg && data.isFleet ? item.closest(".sheet").firstElementChild.offsetHeight : 0);
  // On a phone, closing a sheet above must not move the one that was touched.
  if (item && anchor.height && isTouchingList) scrollBy(0, item.getBoundingClientRect().top - anchor.top);
  showInTimeline();
  const shown = leg ? [leg] : left ? [left] : choice.tour?.legs;
  frameMap(shown && boundsOf(shown.map((each) => each.points)));
  redrawMap();
}

function step(by) {
  const from = choice.leg ? legs.indexOf(choice.leg) + by : Math.max(0, legs.indexOf(choice.tour?.legs[0]));
  if (legs[from]) choose({ leg: legs[from] });
}

let isTouchingList = false;
list.addEventListener("click", ({ target }) => {
  const tour = tours.find((each) => each.sheet.contains(target));
  const leg = tour?.legs.find((each) => each.row.contains(target));
  if (!tour || target.closest("a")) return;
  isTouchingList = true;
  if (leg) choose(leg === choice.leg ? { tour } : { leg });
  else if (target.closest("h2")) choose(tour === choice.tour && !choice.leg ? {} : { tour });
  isTouchingList = false;
});
for (const left of leftLoads) left.row.addEventListener("click", () => choose(left === choice.left ? {} : { left }));

const actions = {
  next: () => step(1),
  previous: () => step(-1),
  "zoom-in": () => map.zoomIn(0.7, { animate: false }),
  "zoom-out": () => map.zoomOut(0.7, { animate: false }),
  reset: () => choose({}),
  print: () => print(),
  phone: () => savePhonePage(choice.tour ?? tours[0]),
};
for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
byId("views").addEventListener("click", ({ target }) => {
  if (!target.dataset.view) return;
  document.body.dataset.view = target.dataset.view;
  for (const button of byId("views").children) button.setAttribute("aria-pressed", button === target);
});
const keys = {
  ArrowRight: actions.next, ArrowDown: actions.next, ArrowLeft: actions.previous, ArrowUp: actions.previous,
  Home: () => choose({ leg: legs[0] }), End: () => choose({ leg: legs.at(-1) }),
  "+": actions["zoom-in"], "=": actions["zoom-in"], "-": actions["zoom-out"], Escape: actions.reset,
};
document.addEventListener("keydown", (event) => {
  if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys[event.key]();
});
addEventListener("beforeprint", preparePrint);
addEventListener("afterprint", clearPrint);

addTimeline(choose);
choose({});
addBackground();
if (data.isEarth) offerTiles();
map.on("moveend", () => redrawMap());
// While nothing is chosen, pointing at a lane shows that vehicle's way.
for (const tour of isFlow || timed.length < 2 ? [] : timed) {
  const preview = (shown) => Object.values(choice).some(Boolean) || redrawMap(shown);
  tour.lane.addEventListener("mouseenter", () => preview(tour));
  tour.lane.addEventListener("mouseleave", () => preview(null));
}
// Of legs that run alike, each click gives the next.
map.on("click", ({ containerPoint, originalEvent }) => {
  const found = originalEvent.target.closest(".number")?.legs ?? legsAt(containerPoint);
  if (found.length) choose({ leg: found[(found.indexOf(choice.leg) + 1) % found.length] });
});
new ResizeObserver(([{ contentRect }]) => {
  const size = map.getSize();
  if (!contentRect.width || Math.abs(size.x - contentRect.width) + Math.abs(size.y - contentRect.height) < 2) return;
  map.invalidateSize({ pan: false });
  frameMap(framed);
}).observe(byId("map"));
