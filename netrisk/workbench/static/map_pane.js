// The map beside the screens. A screen's `scene` says what it shows:
//   markOf(bridge, index)   { colour, size, isRinged, rank }, or nothing to hide the bridge; a higher rank is on top
//   draw(pen, view)         whatever lies between the roads and the bridges
//   layers()                Leaflet's own layers, such as handles to drag, made anew when `layersKey` changes
//   onBridge(bridge), onMap(latLng, pixel), and tipAt(pixel) for what the pointer is over
//   legend                  rows of a colour, a label and perhaps a shape
//   prompt                  what a click does
//   hasCrosshair            whether the keyboard may put something at the map's centre
import { isSecondClick } from "./controls.js";
import { byId, h, patch } from "./dom.js";
import { post } from "./requests.js";
import { bridges, check, show, studyPath } from "./store.js";
import { bridgeName } from "./wording.js";

export const COLOURS = {
  ink: "#1d2733",
  bridge: "#4f93c0",
  quiet: "#dfe5eb",
  accent: "#17628f",
  closed: "#c0233f",
  doubtful: "#e8833a",
  caution: "#f2c14e",
  good: "#00875f",
  detour: "#7b3fb3",
};
// From little to much, for shaking, water and chances.
const RAMP = ["#fdf3c8", "#fec98d", "#fb8761", "#de4968", "#a1307e", "#641a80"];
export const shade = share => RAMP[Math.min(Math.floor(share * RAMP.length), RAMP.length - 1)];

export const rampKey = label => [`linear-gradient(90deg, ${RAMP})`, label, "ramp"];

export const CLICK_REACH_PX = matchMedia("(pointer: coarse)").matches ? 20 : 12;

let baseMap = null;
let shownKey = null;
let scene = {};
let drawings, handles, tooltip;
let handlesKey = null;
let facilities = [];

export const hasMap = () => Boolean(baseMap && check.value?.mapKey);
export const mapCentre = () => baseMap.map.getCenter().wrap();

export function fitMap(points, leastMetres) {
  baseMap?.fit(points.filter(Boolean), leastMetres);
}

export const fitBridges = () =>
  fitMap(
    bridges().map(bridge => bridge.at),
    3000,
  );

// The points of a path.
export function pointsOf(path) {
  const points = [[path[0], path[1]]];
  for (let i = 2; i < path.length; i += 2) points.push([points.at(-1)[0] + path[i], points.at(-1)[1] + path[i + 1]]);
  return points;
}

export function pixelsFrom(pixel, path) {
  const pixels = pointsOf(path).map(point => baseMap.map.latLngToContainerPoint(baseMap.latLng(point)));
  return Math.min(...pixels.slice(1).map((end, i) => L.LineUtil.pointToSegmentDistance(pixel, pixels[i], end)));
}

export function showMap(newScene) {
  scene = newScene;
  const key = check.value?.mapKey;
  if (key && key !== shownKey) loadBackground(key);
  byId("map-holder").hidden = !hasMap();
  patch(byId("map-notes"), hasMap() ? notes() : emptyNote());
  if (!hasMap()) return;
  drawings.forEach(layer => layer.redraw());
  if (scene.layersKey !== handlesKey) {
    handlesKey = scene.layersKey;
    handles.clearLayers();
    scene.layers?.().forEach(layer => handles.addLayer(layer));
  }
}

function emptyNote() {
  return h(
    "p.empty",
    {},
    check.isFresh && !check.value?.mapKey ? "Your roads and bridges will appear here." : "Reading your files…",
  );
}

function notes() {
  const rows = [...(scene.legend ?? []), ...(facilities.length ? [[COLOURS.accent, "Hospital", "cross"]] : [])];
  const keys = rows.map(([colour, label, shape = "dot"]) =>
    h("li", { key: label }, h("i", { class: shape, colour }), label),
  );
  return [
    scene.prompt && h("p.prompt", {}, scene.prompt),
    scene.hasCrosshair && h("i.crosshair"),
    h("ul.legend", { "aria-label": "Legend" }, keys),
  ];
}

async function loadBackground(key) {
  shownKey = key;
  const background = await post(studyPath("background")).catch(() => null); // the banner tells of a lost server
  if (!background || key !== shownKey) return;
  baseMap?.map.remove();
  const element = Object.assign(document.createElement("div"), { id: "map" });
  element.ariaLabel = "Map. The arrow keys move it, and plus and minus zoom.";
  byId("map-holder").replaceChildren(element);
  byId("map-holder").hidden = false;

  baseMap = new BaseMap(element, background.base, { doubleClickZoom: false, zoomAnimation: false });
  const { map } = baseMap;
  facilities = background.facilities;
  background.roads.forEach((paths, width) =>
    baseMap.lines(paths, { color: "#97a2ae", weight: 0.6 + 0.55 * width }).addTo(map),
  );
  map.createPane("chosen").style.zIndex = BaseMap.PANES.names + 1;
  drawings = [baseMap.drawing(draw), baseMap.drawing(drawEnlarged, { pane: "chosen" })].map(layer => layer.addTo(map));
  handles = L.layerGroup().addTo(map);
  handlesKey = null;
  tooltip = L.tooltip({ direction: "top", offset: [0, -8] });
  baseMap.marks = bridges()
    .map(bridge => bridge.at)
    .filter(Boolean);
  wholeRegionButton().addTo(map);
  map
    .on("click", onClick)
    .on("mousemove", onHover)
    .on("mouseout movestart", () => tooltip.remove());
  fitBridges();
  show();
}

function wholeRegionButton() {
  const control = L.control({ position: "topleft" });
  control.onAdd = () => {
    const holder = L.DomUtil.create("div", "leaflet-bar");
    const label = "Show every bridge";
    patch(holder, h("button.whole", { type: "button", title: label, "aria-label": label, onclick: fitBridges }, "⌂"));
    L.DomEvent.disableClickPropagation(holder);
    return holder;
  };
  return control;
}

function marks() {
  const all = bridges().map((bridge, index) => ({ bridge, mark: bridge.at && scene.markOf(bridge, index) }));
  return all.filter(({ mark }) => mark).sort((one, other) => (one.mark.rank ?? 0) - (other.mark.rank ?? 0));
}

function draw(pen, view) {
  if (!scene.markOf) return;
  scene.draw?.(pen, view);
  pen.fillStyle = COLOURS.accent;
  for (const [x, y] of facilities.map(at => view.pixel(at))) {
    pen.fillRect(x - 5, y - 1.5, 10, 3);
    pen.fillRect(x - 1.5, y - 5, 3, 10);
  }
  drawMarks(pen, view, mark => !isEnlarged(mark));
}

// No place's name may hide the bridges that a screen is about.
const isEnlarged = mark => mark.size || mark.isRinged;
const drawEnlarged = (pen, view) => scene.markOf && drawMarks(pen, view, isEnlarged);

// Marks are small where they crowd, and grow as the map is zoomed in.
function drawMarks(pen, view, isWanted) {
  const shown = marks().map(each => ({ ...each, pixel: view.pixel(each.bridge.at) }));
  const inView = shown.filter(({ pixel: [x, y] }) => x > 0 && y > 0 && x < view.width && y < view.height);
  const radius = Math.min(6, Math.max(2.2, 85 / Math.sqrt(inView.length)));
  for (const { mark, pixel } of inView.filter(({ mark }) => isWanted(mark))) {
    circle(pen, pixel, mark.size ? Math.max(radius, 4) * mark.size : radius);
    Object.assign(pen, { fillStyle: mark.colour, strokeStyle: COLOURS.ink, lineWidth: 0.6 });
    pen.fill();
    pen.stroke();
    if (mark.isRinged) {
      circle(pen, pixel, 14);
      pen.lineWidth = 2.5;
      pen.stroke();
    }
  }
}

export function circle(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function bridgeAt(pixel) {
  if (!scene.onBridge) return null;
  let nearest = null;
  let least = CLICK_REACH_PX;
  for (const { bridge } of marks()) {
    const distance = baseMap.map.latLngToContainerPoint(baseMap.latLng(bridge.at)).distanceTo(pixel);
    if (distance > least) continue;
    nearest = bridge;
    least = distance;
  }
  return nearest;
}

function onClick({ containerPoint, latlng, originalEvent }) {
  if (isSecondClick(originalEvent)) return;
  const bridge = !scene.tipAt?.(containerPoint) && bridgeAt(containerPoint);
  if (bridge) scene.onBridge(bridge);
  else scene.onMap?.(latlng.wrap(), containerPoint);
}

function onHover({ containerPoint, latlng }) {
  const bridge = bridgeAt(containerPoint);
  const tip = scene.tipAt?.(containerPoint) ?? (bridge && bridgeName(bridge));
  baseMap.map.getContainer().classList.toggle("pointing", Boolean(tip));
  if (!tip) return tooltip.remove();
  // Leaflet would take a string for HTML.
  const text = Object.assign(document.createElement("span"), { textContent: tip });
  tooltip.setLatLng(latlng).setContent(text).addTo(baseMap.map);
}

// Where a point of the frame is on the page, for scripts that drive the workbench.
export function pagePosition(point) {
  const { left, top } = baseMap.map.getContainer().getBoundingClientRect();
  const { x, y } = baseMap.map.latLngToContainerPoint(baseMap.latLng(point));
  return [left + x, top + y];
}

// Leaflet's position of a longitude and latitude, on the same side of the antimeridian as the map.
export function latLngOf([lon, lat]) {
  return L.latLng(lat, lon + 360 * Math.round((baseMap.map.getCenter().lng - lon) / 360));
}
