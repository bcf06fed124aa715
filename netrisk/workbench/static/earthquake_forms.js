// An earthquake, as a fault drawn on the map or as a ShakeMap.
import {
  button,
  choiceField,
  fieldRow,
  folded,
  numberField,
  refusal,
  table,
  textBox,
  typedNumber,
} from "./controls.js";
import { byId, h } from "./dom.js";
import { downloadField, fileField } from "./file_controls.js";
import { COLOURS, hasMap, latLngOf, mapCentre } from "./map_pane.js";
import { edit, show, stated, without } from "./store.js";

// What a new fault starts with. Both stand in the form, to be changed.
const FIRST_MAGNITUDE = 6.5;
const FIRST_VS30 = 360;
const SETTINGS = [
  [null, "Not stated: active crust"],
  ["active_crust", "Active crust, as in California"],
  ["stable_continent", "Stable continent, as in the eastern US"],
  ["subduction_interface", "Subduction interface"],
  ["subduction_intraslab", "Within a subducting slab"],
];
const RUPTURE_KEYS = ["trace", "epicentre", "epicenter", "segments", "fault", "rupture"];
const EPICENTRE_KEYS = ["depth_km", "strike"];
const PLANE_KEYS = ["dip", "top_km", "bottom_km"];
const MAP_KEYS = ["shakemap", "uncertainty", "rasters", "default_g", "sigma", "component"];

const withoutKeys = keys => without("earthquake", keys);

const plainFileField = (key, label, hint) => fileField(key, label, stated(key), name => ({ [key]: name }), { hint });

function points() {
  const epicentre = stated("earthquake.epicentre") ?? stated("earthquake.epicenter");
  return stated("earthquake.trace") ?? (epicentre ? [epicentre] : []);
}

// One point is an epicentre, and more are a trace. The first replaces any other event.
function faultChanges(newPoints) {
  const shape =
    newPoints.length > 1
      ? { ...withoutKeys(EPICENTRE_KEYS), "earthquake.trace": newPoints }
      : {
          ...withoutKeys(newPoints.length ? PLANE_KEYS : [...PLANE_KEYS, ...EPICENTRE_KEYS]),
          "earthquake.epicentre": newPoints[0],
        };
  const first = points().length === 0 && {
    ...withoutKeys(MAP_KEYS),
    "earthquake.magnitude": stated("earthquake.magnitude") ?? FIRST_MAGNITUDE,
    ...(stated("earthquake.vs30") === undefined && { "earthquake.vs30.default": FIRST_VS30 }),
    flood: null,
    surge: null,
  };
  return { ...first, ...withoutKeys(RUPTURE_KEYS), ...shape };
}

const editPoints = change => edit("points", () => faultChanges(change(points())));
const pointAt = ({ lng, lat }) => [lng, lat].map(degrees => Number(degrees.toFixed(4)));
const addPoint = latLng => editPoints(all => [...all, pointAt(latLng)]);

export function faultScene() {
  return {
    onMap: addPoint,
    prompt: "Click along the fault, and drag a point to move it. One point alone is an epicentre.",
    hasCrosshair: true,
    layersKey: JSON.stringify(points()),
    layers() {
      const latLngs = points().map(latLngOf);
      const handles = latLngs.map((latLng, number) => {
        const icon = L.divIcon({ className: "handle", html: String(number + 1), iconSize: [22, 22] });
        const move = ({ target }) => editPoints(all => all.with(number, pointAt(target.getLatLng().wrap())));
        return L.marker(latLng, { icon, draggable: true, keyboard: false }).on("dragend", move);
      });
      return [L.polyline(latLngs, { color: COLOURS.closed, weight: 4, interactive: false }), ...handles];
    },
  };
}

export function faultForm() {
  const all = points();
  const addAtCentre = () => (hasMap() ? addPoint(mapCentre()) : editPoints(each => [...each, [0, 0]]));
  const mechanisms = [
    [null, "Not stated"],
    [180, "Strike-slip"],
    [90, "Reverse"],
    [-90, "Normal"],
  ];
  return [
    all.length === 0 && h("p", {}, "Click along the fault on the map. By keyboard, add a point and type its position."),
    all.length > 0 && table(["", "Longitude", "Latitude", ""], all.map(pointRow), { class: "points" }),
    h(
      "div.actions",
      {},
      button("add-point", "Add a point at the map's centre", addAtCentre),
      all.length > 1 && h("small", {}, `${lengthKm(all)} km long`),
    ),
    refusal("points"),
    all.length > 0 && [
      fieldRow(
        numberField("earthquake.magnitude", "Magnitude"),
        choiceField("earthquake.rake", "Mechanism", mechanisms),
      ),
      choiceField("earthquake.setting", "Tectonic setting", SETTINGS),
      all.length > 1 &&
        fieldRow(
          numberField("earthquake.dip", "Dip, °"),
          numberField("earthquake.top_km", "Top, km"),
          numberField("earthquake.bottom_km", "Bottom, km"),
        ),
      all.length > 1 && h("small", {}, "The fault dips to the right, as seen from its first point."),
      numberField("earthquake.vs30.default", "Stiffness of the ground (Vs30), m/s", {
        hint: `Where no file gives it. ${FIRST_VS30} is an assumption: soft soil has under 200, and rock over 760.`,
      }),
      folded("vs30-map", "A map of Vs30", plainFileField("earthquake.vs30.file", "Raster"), {
        open: Boolean(stated("earthquake.vs30.file")),
      }),
    ],
  ];
}

function pointRow(point, number) {
  const boxes = ["Longitude", "Latitude"].map((axisName, axis) => {
    const enter = text => editPoints(all => all.with(number, all[number].with(axis, typedNumber(text) ?? text)));
    const props = { "aria-label": `${axisName} of point ${number + 1}` };
    return h("td", {}, textBox(`point-${number}-${axis}`, point[axis], enter, props));
  });
  const remove = async () => {
    await editPoints(all => all.toSpliced(number, 1));
    byId("add-point").focus();
  };
  const remover = button(`remove-point-${number}`, "×", remove, {
    kind: "plain",
    "aria-label": `Remove point ${number + 1}`,
  });
  return h("tr", { key: `point-${number}` }, h("th", { scope: "row" }, number + 1), boxes, h("td", {}, remover));
}

function lengthKm(trace) {
  const latLngs = trace.map(([lon, lat]) => L.latLng(Number(lat) || 0, Number(lon) || 0));
  const metres = latLngs.slice(1).reduce((sum, end, at) => sum + end.distanceTo(latLngs[at]), 0);
  return (metres / 1000).toFixed(metres < 10_000 ? 1 : 0);
}

// A new ShakeMap replaces any other event, and all that was said of an earlier map.
function shakeMapChanges(files) {
  const earlier = withoutKeys([...RUPTURE_KEYS, ...EPICENTRE_KEYS, ...PLANE_KEYS, ...MAP_KEYS, "magnitude", "rake"]);
  return { ...earlier, flood: null, surge: null, ...files };
}

let isScenario = false;

export function shakeMapForm() {
  const file = stated("earthquake.shakemap");
  const changes = name => (name ? shakeMapChanges({ "earthquake.shakemap": name }) : withoutKeys(MAP_KEYS));
  const tick = event => {
    isScenario = event.target.checked;
    show();
  };
  return [
    fileField("earthquake.shakemap", "ShakeMap", file, changes, {
      hint: "The grid.xml among the downloads of a USGS event or scenario.",
    }),
    file && [
      plainFileField("earthquake.uncertainty", "Its uncertainty", "The uncertainty.xml, if it has one."),
      numberField("earthquake.default_g", "Shaking beyond the map's edge, g", {
        hint: "Needed only if some bridges lie outside it.",
      }),
    ],
    h("h2", {}, "Or download one from the USGS"),
    h(
      "label.tick",
      {},
      h("input", { id: "is-scenario", type: "checkbox", checked: isScenario, onchange: tick }),
      "It is a scenario, not a real earthquake",
    ),
    downloadField("event", "Event id", isScenario ? "scenario" : "shakemap", shakeMapChanges, {
      placeholder: "nc216859",
      hint: "It stands in the address of the event's page.",
    }),
  ];
}
