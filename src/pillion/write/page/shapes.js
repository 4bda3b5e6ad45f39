// Plane geometry on the screen, and room for labels.
function boundsOf(lines) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const line of lines) {
    for (const [x, y] of line) {
      box[0] = Math.min(box[0], x);
      box[1] = Math.min(box[1], y);
      box[2] = Math.max(box[2], x);
      box[3] = Math.max(box[3], y);
    }
  }
  return box;
}

// From a point to a line that is still packed as steps.
function gapTo(moves, pointX, pointY) {
  let [x, y] = [pointX - moves[0], pointY - moves[1]];
  let least = x * x + y * y;
  for (let at = 2; at < moves.length; at += 2) {
    const dx = moves[at];
    const dy = moves[at + 1];
    const share = Math.max(0, Math.min(1, (x * dx + y * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, (x - share * dx) ** 2 + (y - share * dy) ** 2);
    x -= dx;
    y -= dy;
  }
  return Math.sqrt(least);
}

const lengthOf = (line) => line.reduce((sum, point, at) => sum + (at ? point.distanceTo(line[at - 1]) : 0), 0);
const pathOf = (lines) => lines.map((line) => `M${line.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" ")}`).join("");

// The point so far along a line, the heading there in degrees, and the index of the next corner.
function along(line, distance) {
  for (let at = 1; at < line.length; at++) {
    const piece = line[at].subtract(line[at - 1]);
    const size = Math.hypot(piece.x, piece.y);
    if (distance <= size || at === line.length - 1) {
      const point = line[at - 1].add(piece.multiplyBy(size && distance / size));
      return { point, heading: (Math.atan2(piece.y, piece.x) * 180) / Math.PI, at };
    }
    distance -= size;
  }
  return { point: line[0], heading: 0, at: 1 };
}

// The line moved to its right, except at its ends, where it still meets its stops.
function inLane(line, offset) {
  const length = lengthOf(line);
  if (length < 4) return line;
  const taper = Math.min(3 * offset, length / 3);
  const [first, last] = [along(line, taper), along(line, length - taper)];
  const inner = [first.point, ...line.slice(first.at, last.at), last.point];
  const normals = inner.slice(1).map((point, at) => {
    const piece = point.subtract(inner[at]);
    return L.point(-piece.y, piece.x).divideBy(Math.hypot(piece.x, piece.y) || 1);
  });
  const moved = inner.map((point, at) => {
    const [before, after] = [normals[at - 1] ?? normals[at], normals[at] ?? normals[at - 1]];
    // The floor blunts the corner of a sharp turn.
    const mitre = Math.max(1 + before.x * after.x + before.y * after.y, 0.8);
    return point.add(before.add(after).multiplyBy(Math.min(offset, taper) / mitre));
  });
  return [line[0], ...moved, line.at(-1)];
}

// The parts of a line that lie within bounds.
function clipped(line, bounds) {
  const parts = [];
  for (let at = 1; at < line.length; at++) {
    const piece = L.LineUtil.clipSegment(line[at - 1], line[at], bounds);
    if (piece && parts.at(-1)?.at(-1) === piece[0]) parts.at(-1).push(piece[1]);
    else if (piece) parts.push(piece);
  }
  return parts;
}

const ruler = document.createElement("canvas").getContext("2d");
const FONT = getComputedStyle(document.body).fontFamily;
function textWidth(text, size) {
  ruler.font = `600 ${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

// Which parts of a picture hold a label, and which only a line. Boxes are [x, y, width, height]
// with x and y at the centre.
class Room {
  static CELL = 4;

  constructor(width, height) {
    Object.assign(this, { width, height, columns: Math.ceil(width / Room.CELL) + 1 });
    this.cells = new Uint8Array(this.columns * (Math.ceil(height / Room.CELL) + 1));
  }

  *under([x, y, width, height]) {
    const [left, right] = [Math.max(0, x - width / 2), Math.min(this.width, x + width / 2)];
    const [top, bottom] = [Math.max(0, y - height / 2), Math.min(this.height, y + height / 2)];
    for (let row = Math.floor(top / Room.CELL); row * Room.CELL < bottom; row++) {
      for (let column = Math.floor(left / Room.CELL); column * Room.CELL < right; column++) {
        yield row * this.columns + column;
      }
    }
  }

  ink(line) {
    for (let at = 1; at < line.length; at++) {
      const [from, piece] = [line[at - 1], line[at].subtract(line[at - 1])];
      const count = Math.ceil(Math.hypot(piece.x, piece.y) / Room.CELL);
      for (let step = 0; step < count; step++) {
        const box = [from.x + (piece.x * step) / count, from.y + (piece.y * step) / count, 1, 1];
        for (const index of this.under(box)) this.cells[index] ||= 1;
      }
    }
  }

  take(box) {
    for (const index of this.under(box)) this.cells[index] = 2;
  }

  cost(box, inkCost) {
    const [x, y, width, height] = box;
    let cost = x < width / 2 || y < height / 2 || x + width / 2 > this.width || y + height / 2 > this.height ? 1e5 : 0;
    for (const index of this.under(box)) cost += [0, inkCost, 1000][this.cells[index]];
    return cost;
  }

  // Takes the best of the boxes, the earlier the better. Unless `must`, one that covers no label.
  choose(boxes, inkCost, must = false) {
    const costs = boxes.map((box, at) => this.cost(box, inkCost) + at * 0.4);
    const least = Math.min(...costs);
    if (least >= 1000 && !must) return null;
    const best = boxes[costs.indexOf(least)];
    this.take(best);
    return best;
  }
}
