// The data: where each robot is at any time under either order, and what it is doing.

const data = JSON.parse(document.getElementById("data").textContent);
const { robots } = data;
const isGrid = data.places.names.length === 0;

/** The x and y of each place. Places that are no cells go round a circle, in the order of their first visit. */
const points = isGrid ? data.places.cells : data.places.names.map((_, i, all) => {
  const radius = Math.max(2.5, all.length / 3), angle = (2 * Math.PI * i) / all.length;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
});

/** The first and the last x and y that are drawn. */
const bounds = data.map ? [0, 0, data.map[0].length - 1, data.map.length - 1] : points.reduce(
  ([left, top, right, bottom], [x, y]) => [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)],
  [...(points[0] ?? [0, 0]), ...(points[0] ?? [0, 0])],
);

const placeName = (place) => (isGrid ? `(${points[place][1]},${points[place][0]})` : data.places.names[place]);
const duration = (durations, vertex) => durations[vertex] ?? durations;
const finish = (timing, robot) => timing.arrivals[robot].at(-1);
const makespan = (timing) => timing?.arrivals.reduce((latest, times) => Math.max(latest, times.at(-1)), 0) ?? 0;

/** The robots, from the one that the new order helps most to the one that it hurts most. */
const gains = !data.before ? [] : robots
  .map((_, robot) => ({ robot, gain: finish(data.before, robot) - finish(data.after, robot) }))
  .sort((a, b) => b.gain - a.gain);

/** The last vertex that is reached by `time`. */
function reached(arrivals, time) {
  let low = 0, high = arrivals.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (arrivals[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A robot's position and state. Without a timing, the order deadlocks and the robot is shown at its start. */
function poseAt(timing, robot, time) {
  const { route, travel, dwell, delay, leaves } = robots[robot];
  if (route.length === 0) return { x: 0, y: 0, vertex: 0, state: "gone" };
  const arrivals = timing?.arrivals[robot] ?? [0];
  const vertex = reached(arrivals, time);
  const [x, y] = points[route[vertex]];
  const pose = { x, y, vertex, state: "moving", awaited: undefined };
  const departure = arrivals[vertex + 1] - duration(travel, vertex + 1);
  if (vertex === route.length - 1) {
    pose.state = leaves && time > arrivals[vertex] ? "gone" : "arrived";
  } else if (vertex === 0 && time < (delay ?? departure)) {
    pose.state = "delayed";
  } else if (time >= departure) {
    const [nextX, nextY] = points[route[vertex + 1]], share = (time - departure) / (arrivals[vertex + 1] - departure);
    pose.x += (nextX - x) * share;
    pose.y += (nextY - y) * share;
  } else if (!timing || time >= arrivals[vertex] + duration(dwell, vertex)) {
    pose.state = "waiting";
    pose.awaited = timing?.awaits[robot][vertex + 1];
  }
  return pose;
}

/** The robot, the one that it waits for, the one that this one waits for, and so on. */
function chainFrom(robot, poses) {
  const chain = new Set();
  for (let next = robot; next !== undefined && !chain.has(next); next = poses[next].awaited) chain.add(next);
  return [...chain];
}

/** What the robot is doing, in a sentence. */
function story(timing, robot, poses) {
  if (!timing) return "This order deadlocks, so there is nothing to play.";
  if (robot === undefined) return "Click a robot to see whom it waits for. Scroll to zoom, and drag to pan.";
  const { state, vertex } = poses[robot], { route, delay } = robots[robot];
  if (route.length === 0) return `Robot ${robot} was removed.`;
  const place = placeName(route[vertex]), end = finish(timing, robot);
  if (vertex === route.length - 1) return `Robot ${robot} arrived at ${place} at time ${end}.`;
  const awaited = chainFrom(robot, poses).slice(1);
  const doing = {
    delayed: delay === null ? `is stuck at ${place}` : `is delayed at ${place} until ${delay}`,
    waiting: `waits at ${place}${awaited.length > 0 ? ` for robot ${awaited.join(" → ")}` : ""}`,
    moving: `is on its way to ${placeName(route.at(-1))}`,
  };
  return `Robot ${robot} ${doing[state]}. It arrives at time ${end}.`;
}
