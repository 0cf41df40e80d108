// Where each robot is at any time under either order, what it holds, and what it is doing.

const duration = (durations, vertex) => durations[vertex] ?? durations;
const finish = (timing, robot) => timing.arrivals[robot].at(-1);
const makespan = (timing) => timing?.arrivals.reduce((latest, times) => Math.max(latest, times.at(-1)), 0) ?? 0;

/** The robots, from the one that the new order helps most to the one that it hurts most. */
const gains = !data.before ? [] : robots
  .map((_, robot) => ({ robot, gain: finish(data.before, robot) - finish(data.after, robot) }))
  .sort((a, b) => b.gain - a.gain);

// So that a pose finds its rotation by its robot and its next vertex.
for (const timing of [data.before, data.after].filter(Boolean)) {
  timing.rotating = {};
  for (const rotation of timing.rotations ?? []) {
    for (const [robot, vertex] of rotation.moves) (timing.rotating[robot] ??= {})[vertex] = rotation;
  }
}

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

/**
 * A robot's position and state, and the `share` of its next move that it has made, if that has begun. Without a timing,
 * the order deadlocks and the robot is shown at its start.
 */
function poseAt(timing, robot, time) {
  const { route, travel, dwell, delay, leaves } = robots[robot];
  if (route.length === 0) return { x: 0, y: 0, vertex: 0, state: "gone" };
  const arrivals = timing?.arrivals[robot] ?? [0];
  const vertex = reached(arrivals, time);
  const [x, y] = points[route[vertex]];
  const rotation = timing?.rotating[robot]?.[vertex + 1];
  const departure = arrivals[vertex + 1] - (rotation?.pace ?? duration(travel, vertex + 1));
  const pose = { x, y, vertex, state: "moving", rotation, departure, share: undefined, awaited: undefined };
  if (vertex === route.length - 1) {
    pose.state = leaves && time > arrivals[vertex] ? "gone" : "arrived";
  } else if (vertex === 0 && time < (delay ?? departure)) {
    pose.state = "delayed";
  } else if (time >= departure) {
    pose.share = (time - departure) / (arrivals[vertex + 1] - departure);
    [pose.x, pose.y] = between(route[vertex], route[vertex + 1], pose.share);
  } else if (!timing || time >= arrivals[vertex] + duration(dwell, vertex)) {
    const clock = timing?.clocks?.[robot]?.[vertex + 1];
    if (clock && time >= (clock.since ?? 0)) Object.assign(pose, { state: "clock", clock: clock.reason });
    else Object.assign(pose, { state: "waiting", awaited: timing?.awaits[robot][vertex + 1] });
  }
  return pose;
}

function between(from, to, share) {
  const [x, y] = points[from], [toX, toY] = points[to];
  return [x + (toX - x) * share, y + (toY - y) * share];
}

/** The place of a vertex, which is negative if it was passed before time 0. */
const placeOf = (robot, vertex) => (vertex < 0 ? robots[robot].body.behind[-vertex - 1] : robots[robot].route[vertex]);

/** The vertices that a robot holds, from the end of its trailer to the one that it is on or is moving into. */
function heldVertices(robot, { vertex, share, state }) {
  if (state === "gone") return [];
  const { length = 1, behind = [] } = robots[robot].body ?? {};
  const first = Math.max(vertex - length + 1, -behind.length), last = share === undefined ? vertex : vertex + 1;
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/** The places that a robot holds besides those of its vertices. A passed one is free once the whole robot is past. */
function furtherPlaces(robot, pose) {
  const { length, also, passing } = robots[robot].body ?? {};
  const passed = (vertex) => (vertex > pose.vertex - length + 1 ? passing[vertex] : undefined);
  return length ? heldVertices(robot, pose).flatMap((vertex) => [...(also[vertex] ?? []), ...(passed(vertex) ?? [])]) : [];
}

/** By zone, the robots that hold it. There are two only while one follows the other closely. */
function zoneHolders(poses) {
  const holders = new Map();
  for (const [robot, pose] of zones.length > 0 ? poses.entries() : []) {
    const held = heldVertices(robot, pose).map((vertex) => placeOf(robot, vertex)).concat(furtherPlaces(robot, pose));
    for (const place of held) holders.set(place, [...(holders.get(place) ?? []), robot]);
  }
  return zones.map(({ places }) => [...new Set(places.flatMap((place) => holders.get(place) ?? []))]);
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
  const { state, vertex, share, rotation, departure, clock } = poses[robot], { route, delay, due } = robots[robot];
  if (route.length === 0) return `Robot ${robot} was removed.`;
  const place = placeName(route[vertex]), end = finish(timing, robot);
  const when = `at time ${end}${due === undefined ? "" : end > due ? `, late by ${end - due}` : ", on time"}`;
  if (vertex === route.length - 1) return `Robot ${robot} arrived at ${place} ${when}.`;
  const awaited = chainFrom(robot, poses).slice(1);
  const members = share === undefined || !rotation ? [] : rotation.moves.map(([member]) => member);
  const partners = members.filter((member) => member !== robot).sort((a, b) => a - b);
  const doing = {
    delayed: delay === null ? `is stuck at ${place}` : `is delayed at ${place} until ${delay}`,
    waiting: `waits at ${place}${awaited.length > 0 ? ` for robot ${awaited.join(" → ")}` : ""}`,
    clock: `waits at ${place} for ${clock === "gap" ? "a gap to end at" : "its earliest time,"} ${departure}`,
    moving: partners.length > 0
      ? `rotates with robot${partners.length > 1 ? "s" : ""} ${partners.join(", ")}`
      : `is on its way to ${placeName(route.at(-1))}`,
  };
  return `Robot ${robot} ${doing[state]}. It arrives ${when}.`;
}
