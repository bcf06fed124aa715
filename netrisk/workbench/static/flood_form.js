// A flood, from the user's maps or from a gauge and the terrain.
import { choiceField, fieldRow, folded, labelled, numberField, textBox, typedNumber } from "./controls.js";
import { h } from "./dom.js";
import { downloadField, fileField } from "./file_controls.js";
import { edit, show, stated } from "./store.js";

const FIRST_RETURN_PERIOD = 100;
const UNITS = [
  [null, "Not stated"],
  ["m", "Metres"],
  ["ft", "Feet"],
  ["cm", "Centimetres"],
];

let nextYears = ""; // the return period typed for the map that is to be added

const maps = () => stated("flood.maps") ?? [];
const quantity = () => (maps().some(map => map.level) ? "level" : "depth");

// A new flood replaces any other event. One with neither maps nor a river is taken out.
function floodChanges(changes, returnPeriod = FIRST_RETURN_PERIOD) {
  const left = key => (key in changes ? changes[key] : stated(key));
  if (!left("flood.maps") && !left("flood.river") && !changes["flood.river.peaks"]) return { flood: null };
  const first = !stated("flood") && {
    earthquake: null,
    surge: null,
    damage: null,
    "flood.return_period": returnPeriod,
  };
  return { ...first, ...changes };
}

export function floodForm() {
  return [
    h("h2", {}, "From your flood maps"),
    maps().map(mapRow),
    newMapRow(),
    stated("flood") &&
      fieldRow(
        numberField("flood.return_period", "Flood to simulate", { hint: "Return period, in years" }),
        maps().length > 0 && choiceField("flood.units", "Unit of the maps", UNITS),
      ),
    folded("gauge-form", "From a river gauge and the terrain", gaugeForm(), { open: Boolean(stated("flood.river")) }),
  ];
}

function mapRow(map, number) {
  const id = `flood-map-${number}`;
  const withMaps = all => floodChanges({ "flood.maps": all.length ? all : null });
  const changed = keys => withMaps(maps().with(number, { ...maps()[number], ...keys }));
  const raster = map[quantity()];
  const changes = name => (name ? changed({ [quantity()]: name }) : withMaps(maps().toSpliced(number, 1)));
  const years = textBox(`${id}-years`, map.return_period, text =>
    edit(`${id}-years`, () => changed({ return_period: typedNumber(text) ?? text })),
  );
  const file = fileField(id, `Water ${quantity()}`, raster?.file ?? raster, changes, { none: "Remove this map" });
  return h("div.flood-map", { key: id }, labelled(`${id}-years`, "Years", years), file);
}

function newMapRow() {
  const type = event => {
    nextYears = event.target.value;
    show();
  };
  const box = h("input", { id: "new-map-years", type: "text", inputmode: "decimal", value: nextYears, oninput: type });
  const years = typedNumber(nextYears);
  const changes = name => {
    if (!name) return {};
    nextYears = "";
    return floodChanges({ "flood.maps": [...maps(), { return_period: years, [quantity()]: name }] }, years);
  };
  const file =
    typeof years === "number"
      ? fileField("new-map", `Water ${quantity()}`, null, changes, { none: "Choose…" })
      : h("p.awaiting", {}, `To add ${maps().length ? "another" : "a"} map, type its return period.`);
  return h("div.flood-map", { key: "new" }, labelled("new-map-years", "Years", box), file);
}

function gaugeForm() {
  const withPeaks = name =>
    floodChanges(name ? { "flood.river.discharges_m3s": null, "flood.river.peaks": name } : { "flood.river": null });
  const terrain = name => (name ? { "flood.dem.file": name } : { "flood.dem": null });
  return [
    fileField("flood.river.peaks", "Annual peaks", stated("flood.river.peaks.file"), withPeaks, {
      hint: "Each year's greatest discharge.",
    }),
    downloadField("gauge", "Or a USGS gauge's number", "peaks", files => withPeaks(files["flood.river.peaks"]), {
      placeholder: "01570500",
    }),
    stated("flood.river") && [
      numberField("flood.river.area_km2", "Area that the gauge drains, km²"),
      fileField("flood.dem.file", "Terrain", stated("flood.dem.file"), terrain, {
        hint: "A raster of ground levels. It gives only a screening map.",
      }),
      stated("flood.dem") && choiceField("flood.dem.units", "Unit of the terrain", UNITS),
    ],
  ];
}
