// The axes of a warehouse, and the scale bar.
function drawAxes(grid, parent, view, room) {
  const origin = view.project([0, 0]);
  const pixels = view.scale / data.step;
  const step = roundStep(130 / pixels);
  for (const [axis, start, sign, size] of [[0, origin.x, 1, view.width], [1, origin.y, -1, view.height]]) {
    const ends = [0, size].map((edge) => data.corner[axis] + (sign * (edge - start)) / pixels);
    const first = Math.ceil(Math.min(...ends) / step);
    for (let count = 0; count < 100 && (first + count) * step <= Math.max(...ends); count++) {
      const value = (first + count) * step;
      const at = start + sign * (value - data.corner[axis]) * pixels;
      shape("path", { d: axis ? `M0 ${at}H${view.width}` : `M${at} 0V${view.height}` }, grid);
      const width = textWidth(numberText(value), 11);
      const box = room.choose([axis ? [6 + width / 2, at, width, 12] : [at, view.height - 10, width, 12]], 0);
      if (box) shape("text", { class: "name tick", x: box[0], y: box[1], "font-size": 11 }, parent, numberText(value));
    }
  }
}

function drawScale(parent, view, room) {
  if (!data.ruler) return;
  let [perPixel, unit] = [data.ruler.length / view.scale, data.unit];
  if (data.isEarth) {
    const north = data.corner[1] + ((view.project([0, 0]).y - view.height / 2) / view.scale) * data.step;
    [perPixel, unit] = [data.step / view.scale / Math.cosh(north / 6378137), "m"];
  }
  if (data.isEarth && data.axis.unit === "mi") [perPixel, unit] = [perPixel / 1609.344, "mi"];
  if (unit === "m" && perPixel * 120 >= 1000) [perPixel, unit] = [perPixel / 1000, "km"];
  const length = roundStep(perPixel * 120);
  const [pixels, right, y] = [length / perPixel, view.width - 12, view.height - (data.hasAxes ? 24 : 10)];
  const bar = shape("g", { class: "scale" }, parent);
  shape("path", { d: `M${right - pixels} ${y - 5}v5H${right}v-5` }, bar);
  const text = `${data.ruler.isRough ? "about " : ""}${numberText(length)} ${unit}`.trim();
  shape("text", { class: "name", x: right - pixels / 2, y: y - 11, "font-size": 11 }, bar, text);
  room.take([right - pixels / 2, y - 8, pixels + 8, 24]);
}
