// For the drivers: on paper an overview, then each one's sheet with a sketch; or a page for a phone.
const MOST_SKETCHED_POINTS = 1_500_000;
const MOST_LANES_PRINTED = 24;

function sketch(parent, before, tour, height, hasGround) {
  const width = 700;
  const box = tour ? boundsOf(tour.legs.map((leg) => leg.points)) : everything;
  const least = Math.max(...data.size) / 100;
  const scale = Math.min((width - 140) / Math.max(least, box[2] - box[0]), (height - 60) / Math.max(least, box[3] - box[1]));
  const [x0, y0] = [width / 2 - (scale * (box[0] + box[2])) / 2, height / 2 + (scale * (box[1] + box[3])) / 2];
  const view = { width, height, scale, project: ([x, y]) => L.point(x0 + x * scale, y0 - y * scale) };
  const svg = shape("svg", { class: "marks sketch", viewBox: `0 0 ${width} ${height}` });
  const frame = L.bounds([0, 0], [width, height]);
  const draw = (lines, look) => {
    const seen = lines.map((line) => line.map(view.project)).filter((line) => L.bounds(line).intersects(frame));
    shape("path", { d: pathOf(seen), fill: "none", "stroke-linecap": "round", ...look }, svg);
  };
  for (const part of hasGround ? data.ground : []) {
    draw(part.lines, part.kind === "water" ? { fill: part.colour } : { stroke: part.colour, "stroke-width": part.width * 0.7 });
  }
  for (const band of tour ? [] : data.bands) draw(band.lines, { stroke: band.colour, "stroke-width": band.width, "stroke-dasharray": band.dashes });
  drawMarks(svg, view, { ...shownLegs({ tour }), faded: [] });
  parent.insertBefore(svg, before);
}

function unpackPapers() {
  unpackText(byId("papers"));
  tours.forEach((tour, at) => {
    tour.paper = byId("papers").children[at];
    tour.paper.classList.toggle("chosen", tour === choice.tour);
  });
}

function preparePrint() {
  clearPrint();
  unpackPapers();
  const printed = !data.isFleet ? [] : choice.tour ? [choice.tour] : tours;
  const points = data.ground.reduce((sum, part) => part.lines.reduce((more, line) => more + line.length, sum), 0);
  if (!choice.tour) sketch(document.querySelector("figure"), byId("map"), null, data.isFleet ? 400 : 330, true);
  for (const tour of printed) {
    // The style sheet fits the sketch into the room that the table leaves. This only guesses its shape.
    const height = Math.min(400, Math.max(240, 880 - 55 * tour.paper.querySelectorAll("tr").length));
    sketch(element("div", "room", tour.paper), null, tour, height, points * printed.length <= MOST_SKETCHED_POINTS);
  }
  for (const panel of document.querySelectorAll("details:not([open])")) {
    panel.open = true;
    panel.classList.add("opened-for-print");
  }
  byId("timeline").classList.toggle("unprinted", timed.length > MOST_LANES_PRINTED || !data.isFleet);
  if (!timed.length) return;
  timed.slice(0, MOST_LANES_PRINTED).forEach(fillLane);
  stretchTimeline(0);
}

function clearPrint() {
  document.querySelectorAll(".sketch, .room").forEach((each) => each.remove());
  for (const panel of document.querySelectorAll(".opened-for-print")) {
    panel.open = false;
    panel.classList.remove("opened-for-print");
  }
}

function savePhonePage(tour) {
  unpackPapers();
  const title = Object.assign(document.createElement("title"), { textContent: tour.name });
  const [before, after] = data.phoneFrame;
  const page = new Blob([before, title.outerHTML, tour.paper.outerHTML, after], { type: "text/html" });
  const name = tour.name.replace(/[^\p{L}\p{N}_-]+/gu, " ").trim() || "vehicle";
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(page), download: `${name}.html` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
