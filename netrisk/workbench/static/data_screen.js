// Step 1: the files of the region, and how they were understood.
import { columnTable, isAboutColumn } from "./column_table.js";
import * as controls from "./controls.js";
import { h } from "./dom.js";
import { downloadField, fileField, uploadLimit } from "./file_controls.js";
import { COLOURS } from "./map_pane.js";
import { check, edit, isError, problemsOf, state, stated, without } from "./store.js";
import { plural } from "./wording.js";

const { button, choiceField, fieldRow, folded, numberField, problemList, refusal, textField } = controls;
const READING_LABELS = {
  layer: "layer or sheet",
  crs: "coordinate system",
  units: "units",
  decimal: "decimal mark",
  encoding: "encoding",
  max_bad_percent: "bad rows",
  columns: "columns",
  ignore: "unused columns",
  values: "words",
  where: "filter",
};
const READING_KEYS = Object.keys(READING_LABELS);

const destination = () => `It is copied into ${state.folder.path}, up to ${uploadLimit()} a file.`;

export const dataScreen = {
  id: "data",
  title: "Data",
  sections: ["roads", "bridges", "zones", "facilities", "demand", ""],
  isWide: true,
  panel: () => [
    controls.heading("Data", `Drop each file on its box, or choose it. ${destination()}`),
    problemsOf("bridges.matches").some(isError) && misfit(),
    roads(),
    bridges(),
    zones(),
    hospitals(),
    optionalTable(
      "demand",
      "Trips",
      "pair of zones",
      "Daily vehicle trips between the zones. Without them, people and jobs give the trips.",
    ),
    problemsOf("").length > 0 && card("region", "The study as a whole", null, problemList("region", problemsOf(""))),
    controls.nextStep("matches", "Matches"),
  ],
  scene: () => ({
    markOf: () => ({ colour: COLOURS.bridge }),
    legend: [[COLOURS.bridge, "Bridge"]],
  }),
};

function misfit() {
  const link = controls.stepLink("matches", "Matches");
  return controls.message("error", ["The corrected matches do not fit these files. See ", link, "."]);
}

function roads() {
  const source = (key, value) =>
    value ? { ...without("roads", ["file", "place", "bbox"]), [key]: value } : { roads: null };
  const isOsm =
    stated("roads.place") || stated("roads.bbox") || /\.(pbf|osm(\.\w+)?)$/i.test(stated("roads.file") ?? "");
  const isTable = stated("roads.file") && !isOsm;
  const hint = "An OpenStreetMap extract, a GIS layer or a table of links. Include the detours around your region.";
  const nodes = name => (name ? { "roads.nodes.file": name } : { "roads.nodes": null });
  const tables = isOsm ? {} : { roads: "link", ...(stated("roads.nodes") && { "roads.nodes": "node" }) };
  const place = textField("roads.place", "Place", {
    placeholder: "Harrisburg, Pennsylvania",
    hint: "A town or a county. Press Enter, and its roads are downloaded.",
    changes: name => (name || !stated("roads.file") ? source("roads.place", name) : {}),
  });
  const directions = choiceField("roads.two_way", "Directions", [
    [null, "As the file shows"],
    [true, "All are two-way"],
  ]);
  return card("roads", "Roads", found("links", "link"), [
    fileField("roads.file", "Road network", stated("roads.file"), name => source("roads.file", name), { hint }),
    isTable &&
      fileField("roads.nodes.file", "Nodes", stated("roads.nodes.file"), nodes, {
        hint: "Only for links that have no lines of their own.",
      }),
    folded("roads-download", "Or download them from OpenStreetMap", place, { open: Boolean(stated("roads.place")) }),
    understood("roads", tables),
    isTable && readingOptions("roads", undefined, directions),
    stated("roads.nodes") && !isOsm && readingOptions("roads.nodes", "How to read the nodes"),
  ]);
}

function bridges() {
  const file = stated("bridges.file");
  const changes = name => ({ ...(name ? {} : without("bridges", READING_KEYS)), "bridges.file": name });
  const hint =
    "The National Bridge Inventory, or any table with an id and a position. " +
    "Without one, the roads' tags give the bridges, and their damage is only rough.";
  const nbi = downloadField("nbi", "US state", "nbi", files => files, {
    placeholder: "PA",
    hint: "Its two letters. Bridges far from your roads are left out.",
  });
  const usState = textField("bridges.state", "US state", {
    placeholder: "as in the file",
    hint: "Design eras differ in CA.",
  });
  return card("bridges", "Bridges", found("bridges", "bridge"), [
    fileField("bridges.file", "Bridge inventory", file, changes, { hint, none: "None: use the roads' tags" }),
    folded("bridges-download", "Or download the National Bridge Inventory", nbi),
    understood("bridges", { bridges: "bridge" }),
    file && readingOptions("bridges", undefined, usState),
  ]);
}

function zones() {
  const census = downloadField("census", "US state", "zones", files => files, {
    placeholder: "PA",
    hint: "Its block groups of 2020. Those far from your roads are left out.",
  });
  const hint =
    "Where people live and work. " +
    "Without zones, some are placed over the roads, and the counts of people and trips are only rough.";
  return optionalTable(
    "zones",
    "Zones",
    "zone",
    hint,
    folded("zones-download", "Or download them from the US Census", census),
  );
}

function hospitals() {
  const hint = "Or any places that people must be able to reach: a name and a position each.";
  const reach = numberField("facilities.reach_min", "Minutes within which one counts as reachable", {
    placeholder: "30, assumed",
  });
  return optionalTable("facilities", "Hospitals", "facility", hint, stated("facilities") && reach);
}

function optionalTable(section, title, noun, hint, furtherControls) {
  const file = stated(`${section}.file`);
  const changes = name => (name ? { [`${section}.file`]: name } : { [section]: null });
  const counted = file && found(section, noun, section === "demand" ? "pairs of zones" : section);
  return card(section, [title, h("small", {}, " optional")], counted, [
    fileField(`${section}.file`, `File of ${title.toLowerCase()}`, file, changes, { hint }),
    furtherControls,
    understood(section, { [section]: noun }),
    file && readingOptions(section),
  ]);
}

function card(id, title, badge, content) {
  return h("section.card", { id: `${id}-card` }, h("div.card-head", {}, h("h2", {}, title), badge), content);
}

function found(what, noun, nouns) {
  const number = check.isFresh && check.value?.counts[what];
  return number > 0 && h("span.badge.good", {}, `${plural(number, noun, nouns)} read`);
}

// A section's problems and tables. `nouns` has, by the key of each table, what the server calls its rows.
function understood(section, nouns) {
  const read = noun => check.value?.tables.find(table => table.section === section && table.noun === noun);
  let problems = problemsOf(section);
  const hasError = problems.some(isError);
  const tables = Object.entries(nouns).map(([key, noun]) => {
    const table = read(noun);
    if (!table) return null;
    const own = problems.filter(problem => isAboutColumn(problem, table) && !problem.text.includes(": no column "));
    problems = problems.filter(problem => !own.includes(problem));
    return columnTable(key, table, own, { open: hasError });
  });
  const retry =
    hasError && section === "roads" && !stated("roads.file") && button("retry", "Try again", () => check.askAgain());
  return h(
    "div",
    { key: "understood", class: check.isFresh ? "" : "stale" },
    problemList(section, problems),
    retry,
    tables,
  );
}

function readingOptions(key, summary = "How to read the file", ...furtherFields) {
  const automatic = [null, "As the file shows"];
  // Corrections stay when the file is replaced, which is right for a newer copy, so they show even when folded.
  const corrections = Object.keys(READING_LABELS).filter(option => stated(`${key}.${option}`) !== undefined);
  const corrected =
    corrections.length > 0 && ` (you set: ${corrections.map(option => READING_LABELS[option]).join(", ")})`;
  // Messages advise by the keys' names, so the fields open when one of theirs is named.
  const isAdvised = problemsOf(key).some(
    ({ text, level }) => level !== "routine" && /\b(layer|crs|units|decimal|encoding) = |`(layer|crs)`/.test(text),
  );
  const fields = [
    fieldRow(
      textField(`${key}.layer`, "Layer or sheet"),
      textField(`${key}.crs`, "Coordinate system", { placeholder: "as in EPSG:32610" }),
      choiceField(`${key}.units`, "Units", [automatic, ["metric", "Metric"], ["us", "Feet and miles"]]),
      choiceField(`${key}.decimal`, "Decimal mark", [automatic, [".", "Point"], [",", "Comma"]]),
      textField(`${key}.encoding`, "Encoding", { placeholder: "as in cp1250" }),
      numberField(`${key}.max_bad_percent`, "Bad rows allowed, %"),
      furtherFields,
    ),
    corrected &&
      button(`${key}-forget`, "Forget my corrections to this file", () =>
        edit(`${key}-forget`, without(key, READING_KEYS)),
      ),
    refusal(`${key}-forget`),
  ];
  return folded(`${key}-options`, [summary, corrected], fields, { open: isAdvised });
}
