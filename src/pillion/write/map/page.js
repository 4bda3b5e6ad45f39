"use strict";
const byId = (id) => document.getElementById(id);
const map = byId("map");
// For each leg, its points as [x, y, dx, dy]; the shift keeps its size on the screen.
const legs = JSON.parse(byId("legs").textContent);
const rows = [...document.querySelectorAll("tr.leg")];
const lines = [...map.querySelectorAll("path.leg")];
const [left, top_, width, height] = map.getAttribute("viewBox").split(" ").map(Number);
const whole = { x: left + width / 2, y: top_ + height / 2, zoom: 1 };
const view = { ...whole };
let chosen = -1;
let pointSize = 1;

const unitsPerPixel = () => 1 / map.getScreenCTM().a;
const pathOf = (leg) => {
  const points = leg.map(([x, y, dx, dy]) => `${x + dx * pointSize} ${y + dy * pointSize}`);
  return `M${points[0]} ${points.join(" ")}`;
};

function draw() {
  const [w, h] = [width / view.zoom, height / view.zoom];
  map.setAttribute("viewBox", `${view.x - w / 2} ${view.y - h / 2} ${w} ${h}`);
  // On a small screen marks shrink less than the map does, to stay readable.
  const size = Math.max(1 / view.zoom, Math.min(0.8 * unitsPerPixel(), 1.5 / view.zoom));
  if (size !== pointSize) {
    pointSize = size;
    map.style.setProperty("--k", size);
    lines.forEach((line, at) => line.setAttribute("d", pathOf(legs[at])));
  }
  map.classList.toggle("is-close", view.zoom >= 2.5);
  map.classList.toggle("has-choice", chosen >= 0);
  for (const id of ["halo", "chosen"]) byId(id).setAttribute("d", chosen < 0 ? "" : pathOf(legs[chosen]));
}

function zoomBy(factor, screenX, screenY) {
  const fixed = screenX === undefined
    ? { ...view }
    : new DOMPoint(screenX, screenY).matrixTransform(map.getScreenCTM().inverse());
  const zoom = Math.min(200, Math.max(0.5, view.zoom * factor));
  view.x = fixed.x + ((view.x - fixed.x) * view.zoom) / zoom;
  view.y = fixed.y + ((view.y - fixed.y) * view.zoom) / zoom;
  view.zoom = zoom;
  draw();
}

function bringIntoView(leg) {
  const [xs, ys] = [0, 1].map((axis) => leg.map((point) => point[axis]));
  const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const fits = (low, high, centre, size) => Math.max(centre - low, high - centre) < size / view.zoom / 2;
  if (fits(x0, x1, view.x, width) && fits(y0, y1, view.y, height)) return;
  view.zoom = Math.min(view.zoom, (0.9 * width) / (x1 - x0), (0.9 * height) / (y1 - y0));
  [view.x, view.y] = [(x0 + x1) / 2, (y0 + y1) / 2];
}

function choose(at) {
  rows[chosen]?.removeAttribute("aria-current");
  chosen = Math.min(at, rows.length - 1);
  const row = rows[chosen];
  byId("current").textContent = "Click a leg, or step with the arrow keys.";
  if (row) {
    const [number, from, to, cargo, length] = [...row.cells].map((cell) => cell.textContent);
    byId("current").textContent = `Leg ${number}: ${from} → ${to}, ${cargo}, ${length}`;
    byId("chosen").setAttribute("class", row.classList.contains("empty") ? "empty" : "loaded");
    row.setAttribute("aria-current", "step");
    row.scrollIntoView({ block: "nearest" });
    bringIntoView(legs[chosen]);
  }
  draw();
}

const actions = {
  next: () => choose(chosen + 1),
  previous: () => choose(Math.max(0, chosen - 1)),
  "zoom-in": () => zoomBy(1.6),
  "zoom-out": () => zoomBy(1 / 1.6),
  reset: () => { Object.assign(view, whole); choose(-1); },
};
for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
const keys = {
  ArrowRight: actions.next, ArrowDown: actions.next,
  ArrowLeft: actions.previous, ArrowUp: actions.previous,
  Home: () => choose(0), End: () => choose(rows.length - 1),
  "+": actions["zoom-in"], "=": actions["zoom-in"], "-": actions["zoom-out"], Escape: actions.reset,
};
document.addEventListener("keydown", (event) => {
  if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys[event.key]();
});
rows.forEach((row, at) => row.addEventListener("click", () => choose(at)));

// One pointer pans, two pinch, and one that hardly moved picks a leg.
const pointers = new Map();
let pressed = null;
let dragged = 0;
map.addEventListener("pointerdown", (event) => {
  [pressed, dragged] = [event.target, 0];
  pointers.set(event.pointerId, event);
  map.setPointerCapture(event.pointerId);
});
map.addEventListener("pointermove", (event) => {
  const last = pointers.get(event.pointerId);
  if (!last) return;
  pointers.set(event.pointerId, event);
  const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
  dragged += Math.hypot(dx, dy);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (other) {
    const gap = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1;
    zoomBy(gap(event) / gap(last), other.clientX, other.clientY);
  } else {
    view.x -= dx * unitsPerPixel();
    view.y -= dy * unitsPerPixel();
    draw();
  }
});
map.addEventListener("pointerup", (event) => {
  if (!pointers.delete(event.pointerId) || dragged > 5) return;
  const number = pressed.closest("[data-leg]");
  const at = number ? number.dataset.leg - 1 : lines.indexOf(pressed);
  if (at >= 0) choose(at);
});
map.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.clientX, event.clientY);
}, { passive: false });
addEventListener("resize", draw);
addEventListener("beforeprint", actions.reset);
draw();
