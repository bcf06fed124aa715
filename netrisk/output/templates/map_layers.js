// What the report's map draws over the base map. `interactive_map.py` writes the data.
// `shown` is the reader's choice, which report_map.js keeps: the layers that are on, the day, the scale and a bridge.
const INK = "#1d2733";
const ACCENT = "#17628f";

// The colour of a percent of a scale. A negative one means that there is no value.
function shade(ramp, percent) {
  return percent < 0 ? "#fff" : ramp[Math.round((percent / 100) * (ramp.length - 1))];
}

// Gather the paths that share a class, so that they are drawn together. Returns [class, paths], lowest class first.
function byClass(paths, classes) {
  const groups = new Map();
  classes.forEach((key, k) => {
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(paths[k]);
  });
  return [...groups].sort(([a], [b]) => a - b);
}

function circle(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function drawZones(pen, view, zones) {
  const POINT_RADIUS_STEPS = 250;
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 0.5 });
  zones.paths.forEach((path, k) => {
    const isPoint = path.length === 2;
    pen.beginPath();
    if (isPoint) circle(pen, view.pixel(path), POINT_RADIUS_STEPS * view.pixelsPerStep);
    else view.trace(pen, path);
    pen.fillStyle = shade(zones.ramp, zones.values[k]);
    pen.fill();
    pen.stroke();
  });
}

function drawLines(pen, view, data, shown) {
  if (shown.roads && shown.traffic) {
    view.stroke(pen, data.roads.paths, { color: "#c5ccd4", weight: 0.5 });
  } else if (shown.roads) {
    drawRoads(pen, view, data.roads);
    drawClosures(pen, view, data, shown.day);
  }
  if (shown.traffic) drawTraffic(pen, view, data.traffic, shown);
  if (shown.routes) view.stroke(pen, data.routes, { color: "#009e73", weight: 1.6 });
  view.stroke(pen, data.rupture, { color: INK, weight: 1.6 });
}

function drawRoads(pen, view, roads) {
  for (const [width, paths] of byClass(roads.paths, roads.widths)) {
    view.stroke(pen, paths, { weight: 0.45 + 0.4 * width });
  }
}

// The roads that can close are the first of the paths.
function drawClosures(pen, view, { roads, ramp }, day) {
  const LEAST_PERCENT = 5;
  const percents = roads.byDay[day] ?? roads.byDay[0];
  for (const [percent, paths] of byClass(roads.paths, percents)) {
    if (percent >= LEAST_PERCENT) view.stroke(pen, paths, { color: shade(ramp, percent), weight: 2.6 });
  }
}

// A link's letter holds its classes of load and of width. The first string is of the time before the event.
function drawTraffic(pen, view, traffic, shown) {
  const letters = traffic.classes[shown.before ? 0 : shown.day + 1];
  const classes = Array.from(letters, letter => letter.charCodeAt(0) - "A".charCodeAt(0));
  for (const [both, paths] of byClass(traffic.paths, classes)) {
    const load = Math.floor(both / traffic.widths);
    const width = both % traffic.widths;
    view.stroke(pen, paths, { color: traffic.ramp[load], weight: 0.6 + 0.8 * width });
  }
}

// `closeness` is how many times larger the map is than when it shows every bridge.
function drawMarks(pen, view, data, shown, closeness) {
  // The more bridges there are in view, the smaller each is.
  const radiusAtWhole = Math.max(2.2, 75 / Math.sqrt(data.bridges.at.length));
  const radius = Math.min(7, radiusAtWhole * closeness ** 0.3);
  if (!shown.before) drawBridges(pen, view, data, shown, radius);
  drawFacilities(pen, view, data.facilities, Math.min(6, 1.3 * radius));
  if (shown.bridge !== null) {
    circle(pen, view.pixel(data.bridges.at[shown.bridge]), 14);
    Object.assign(pen, { strokeStyle: ACCENT, lineWidth: 3 });
    pen.stroke();
  }
}

function drawBridges(pen, view, { bridges, ramp }, shown, radius) {
  const LEAST_PERCENT_OVER_TRAFFIC = 20; // the other bridges would hide the roads
  const followsDays = bridges.byDay && shown.scale === 0;
  const percents = followsDays ? bridges.byDay[shown.day] : bridges.scales[shown.scale].values;
  Object.assign(pen, { strokeStyle: INK, lineWidth: 0.5 });
  for (const [percent, points] of byClass(bridges.at, percents)) {
    if (shown.traffic && percent < LEAST_PERCENT_OVER_TRAFFIC) continue;
    pen.fillStyle = shade(ramp, percent);
    for (const point of points) {
      circle(pen, view.pixel(point), radius * (0.7 + percent / 150));
      pen.fill();
      pen.stroke();
    }
  }
}

function drawFacilities(pen, view, facilities, arm) {
  const thickness = arm / 1.75;
  pen.fillStyle = ACCENT;
  for (const point of facilities) {
    const [x, y] = view.pixel(point);
    pen.fillRect(x - arm, y - thickness / 2, 2 * arm, thickness);
    pen.fillRect(x - thickness / 2, y - arm, thickness, 2 * arm);
  }
}
