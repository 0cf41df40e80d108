// Added to a page, these functions look at it as a user would, and `leave` puts what they saw into its body.

const text = (selector) => document.querySelector(selector).textContent;
const type = (id, value) => Object.assign(byId(id), { value }).dispatchEvent(new Event("input"));
const canvas = document.querySelector("#before canvas");
const pixelOf = (robot) => projection(canvas, camera).at(panels[0].poses[robot].x, panels[0].poses[robot].y);
const colourOf = (robot) => {
  const [red, green, blue] = canvas.getContext("2d").getImageData(...pixelOf(robot), 1, 1).data;
  return `#${((red << 16) | (green << 8) | blue).toString(16).padStart(6, "0")}`;
};

const legend = () => [...document.querySelectorAll("li")].filter((li) => li.offsetWidth > 0).map((li) => li.textContent);
const isPainted = (x, y) => canvas.getContext("2d").getImageData(...projection(canvas, camera).at(x, y), 1, 1).data[3] > 0;

/** What the page says of a robot at a time, under the old order. */
function told(robot, time) {
  type("scrubber", time);
  type("robot", robot);
  return text("#before .story");
}

/** What robot 0 holds at a time. */
function holdings(time) {
  type("scrubber", time);
  const { poses } = panels[0], holders = zoneHolders(poses);
  const further = furtherPlaces(0, poses[0]).map(placeName);
  return { cars: carsOf(0, poses[0]), further, zones: zones.map((zone, i) => zoneLabel(zone, holders[i])) };
}

/** Uses the controls on the page of the crossing. */
function controls() {
  const seen = { legend: legend() };
  type("scrubber", 2);
  seen.standOut = [colourOf(0) === colour("delayed"), colourOf(1) === colour("waiting")];

  const corner = canvas.getBoundingClientRect(), [x, y] = pixelOf(1);
  canvas.dispatchEvent(new MouseEvent("click", { clientX: corner.left + x, clientY: corner.top + y }));
  seen.stories = [text("#before .story"), text("#after .story")];
  seen.gains = text("#gains");

  let frame;
  window.requestAnimationFrame = (callback) => ((frame = callback), 1);
  window.cancelAnimationFrame = () => (frame = undefined);
  byId("play").click();
  for (const now of [0, 200, 400]) frame(now);
  seen.playing = [text("#play"), text("#clock")];
  byId("play").click();
  seen.paused = [text("#play"), frame === undefined];

  seen.title = text("#title");
  seen.injected = document.querySelectorAll("b, img").length;
  return seen;
}

function leave(seen) {
  document.body.textContent = `SEEN${JSON.stringify(seen).replaceAll("<", "\\u003c").replaceAll(">", "\\u003e")}SEEN`;
}
