
// Drawing. A frame is one image for the map and one path per kind of robot, which keeps thousands of robots smooth.

const pageStyle = getComputedStyle(document.documentElement);
const colour = (name) => pageStyle.getPropertyValue(`--${name}`);
const FONT = "12px system-ui, sans-serif";
const CHART_AXIS = 44;

/** The blocked cells, one pixel each. */
const walls = data.map && (() => {
  const canvas = Object.assign(document.createElement("canvas"), { width: bounds[2] + 1, height: bounds[3] + 1 });
  const pen = canvas.getContext("2d");
  pen.fillStyle = colour("wall");
  data.map.forEach((row, y) => {
    for (const run of row.matchAll(/@+/g)) pen.fillRect(run.index, y, run[0].length, 1);
  });
  return canvas;
})();

/** A cleared context that draws in CSS pixels. */
function penFor(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(pen, { font: FONT, textBaseline: "middle", lineJoin: "round", imageSmoothingEnabled: false });
}

/** The pixels per cell under a camera, and the pixel of a point. */
function projection({ clientWidth, clientHeight }, camera) {
  const fit = (pixels, first, last) => Math.max(1, pixels - 12) / (last - first + (isGrid ? 1 : 3));
  const scale = Math.min(fit(clientWidth, bounds[0], bounds[2]), fit(clientHeight, bounds[1], bounds[3])) * camera.zoom;
  return { scale, at: (x, y) => [clientWidth / 2 + (x - camera.x) * scale, clientHeight / 2 + (y - camera.y) * scale] };
}

function circle(pen, [x, y], radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

/** Fills, or strokes with the given width, the path that `trace` makes. */
function paint(pen, name, { width, alpha = 1 }, trace) {
  pen.beginPath();
  trace();
  Object.assign(pen, { fillStyle: colour(name), strokeStyle: colour(name), lineWidth: width ?? 1, globalAlpha: alpha });
  if (width) pen.stroke();
  else pen.fill();
  pen.globalAlpha = 1;
}

function label(pen, text, [x, y], align = "center", name = "text") {
  Object.assign(pen, { textAlign: align, strokeStyle: colour("card"), fillStyle: colour(name), lineWidth: 3 });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function drawFloor(pen, { scale, at }) {
  if (walls) {
    const floor = [...at(-0.5, -0.5), walls.width * scale, walls.height * scale];
    pen.drawImage(walls, ...floor);
    paint(pen, "line", { width: 1 }, () => pen.rect(...floor));
    return;
  }
  // Without a map, the places in use stand in for it. They are left out where they would be too small to see.
  if (scale < 4) return;
  paint(pen, "line", { alpha: 0.6 }, () => {
    for (const [x, y] of points) pen.rect(...at(x - 0.46, y - 0.46), scale * 0.92, scale * 0.92);
  });
  if (!isGrid && scale > 16) points.forEach(([x, y], place) => label(pen, placeName(place), at(x, y + 0.75)));
}

function drawFleet(canvas, camera, poses, selected) {
  const pen = penFor(canvas), view = projection(canvas, camera), { scale, at } = view;
  const radius = Math.max(1.6, scale * 0.42), pixel = (robot) => at(poses[robot].x, poses[robot].y);
  drawFloor(pen, view);
  if (selected !== undefined) {
    const ahead = robots[selected].route.slice(poses[selected].vertex + 1).map((place) => at(...points[place]));
    paint(pen, "moving", { width: Math.max(2, scale * 0.25), alpha: 0.35 }, () => {
      for (const point of [pixel(selected), ...ahead]) pen.lineTo(...point);
    });
  }
  const each = (state, trace) => () => poses.forEach((pose, robot) => pose.state === state && trace(pixel(robot)));
  paint(pen, "arrived", {}, each("arrived", (point) => circle(pen, point, radius * 0.8)));
  paint(pen, "moving", {}, each("moving", (point) => circle(pen, point, radius)));
  paint(pen, "waiting", {}, each("waiting", ([x, y]) => pen.rect(x - radius, y - radius, 2 * radius, 2 * radius)));
  paint(pen, "delayed", { alpha: 0.25 }, each("delayed", (point) => circle(pen, point, radius + 5)));
  paint(pen, "delayed", {}, each("delayed", (point) => circle(pen, point, radius)));
  drawChain(pen, chainFrom(selected, poses), pixel, radius + 2);
}

/** Rings and numbers the robots of a chain, with an arrow from each to the one that it waits for. */
function drawChain(pen, chain, pixel, radius) {
  paint(pen, "text", { width: 1.5 }, () => chain.forEach((robot, i) => {
    circle(pen, pixel(robot), radius);
    if (i === 0) return;
    const [fromX, fromY] = pixel(chain[i - 1]), [toX, toY] = pixel(robot), angle = Math.atan2(toY - fromY, toX - fromX);
    const along = (x, y, turn, length) => [x + length * Math.cos(angle + turn), y + length * Math.sin(angle + turn)];
    const tip = along(toX, toY, 0, -radius);
    for (const from of [along(fromX, fromY, 0, radius), along(...tip, 0.45, -8), along(...tip, -0.45, -8)]) {
      pen.moveTo(...from);
      pen.lineTo(...tip);
    }
  }));
  for (const robot of chain) label(pen, robot, [pixel(robot)[0], pixel(robot)[1] - radius - 8]);
}

const barWidth = (canvas) => (canvas.clientWidth - CHART_AXIS) / gains.length;

function drawChart(canvas, selected) {
  const pen = penFor(canvas), width = barWidth(canvas), gap = width > 4 ? Math.max(1, width * 0.15) : 0;
  if (gains.length === 0) return;
  const most = Math.max(1, gains[0].gain), least = Math.min(0, gains.at(-1).gain);
  const y = (gain) => 8 + ((most - gain) / (most - least)) * (canvas.clientHeight - 16);
  const signed = (gain) => (gain > 0 ? `+${gain}` : gain);
  const bars = (sign) => () => gains.forEach(({ gain }, i) => {
    if (Math.sign(gain) === sign) pen.rect(CHART_AXIS + i * width, y(0), width - gap, y(gain) - y(0));
  });
  paint(pen, "gain", {}, bars(1));
  paint(pen, "loss", {}, bars(-1));
  paint(pen, "faint", {}, () => pen.rect(CHART_AXIS, y(0), canvas.clientWidth, 1));
  for (const gain of [most, least].filter((gain) => Math.abs(y(gain) - y(0)) > 11).concat(0)) {
    label(pen, signed(gain), [CHART_AXIS - 6, y(gain)], "right", "faint");
  }
  const i = gains.findIndex(({ robot }) => robot === selected), left = CHART_AXIS + i * width;
  if (i < 0) return;
  paint(pen, "text", { alpha: 0.15 }, () => pen.rect(left, 0, Math.max(2, width - gap), canvas.clientHeight));
  const [x, align] = i < gains.length / 2 ? [left + width + 4, "left"] : [left - 4, "right"];
  label(pen, `robot ${selected}: ${signed(gains[i].gain)}`, [x, 8], align);
}
