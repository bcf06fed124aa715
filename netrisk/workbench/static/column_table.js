// How each column of a table was understood, with the means to correct it.
import { button, choice, folded, labelled, messages, refusal, table, textBox } from "./controls.js";
import { byId, h } from "./dom.js";
import { edit, stated } from "./store.js";
import { capitalised } from "./wording.js";

// netrisk's names for the columns whose meaning is not plain from the name.
const LABELS = {
  lon: "Longitude",
  lat: "Latitude",
  packed_lon: "Longitude, as the NBI packs it",
  packed_lat: "Latitude, as the NBI packs it",
  wkt: "Shape, as WKT",
  year: "Year built",
  traffic: "Vehicles a day",
  carries: "Road carried",
  crosses: "What it crosses",
  from: "From node",
  to: "To node",
  skew_deg: "Skew, in degrees",
  vs30: "Vs30, in m/s",
  capacity: "Capacity, in vehicles an hour",
  time_min: "Travel time",
};

export const isAboutColumn = (problem, read) => read.columns.some(column => mentions(problem, column));
const mentions = (problem, column) => problem.text.includes(`"${column.header}"`);

// `key` is that of the table in the study, and `read` is how the server understood it.
export function columnTable(key, read, problems, { open }) {
  const problemsOf = column =>
    problems.filter(problem => read.columns.find(each => mentions(problem, each)) === column);
  const matters = column =>
    column.name || problemsOf(column).length || stated(`${key}.ignore`)?.includes(column.header);
  const rows = columns => columns.map(column => columnRows(key, read, column, problemsOf(column)));
  const headers = ["Your column", "Read as", "Unit"];
  const used = read.columns.filter(column => column.name).length;
  // A short table shows every column in the file's order. A long one, such as the NBI, folds the unused away.
  const MOST_SHOWN_WHOLE = 20;
  const others = read.columns.length > MOST_SHOWN_WHOLE ? read.columns.filter(column => !matters(column)) : [];
  const content = [
    table(headers, rows(read.columns.filter(column => !others.includes(column))), { class: "columns" }),
    others.length > 0 &&
      folded(`${key}-unused`, `${others.length} other columns`, table(headers, rows(others), { class: "columns" })),
    rowFilters(key, read),
  ];
  const summary = `Columns of ${read.file}: ${used} of ${read.columns.length} are read`;
  return folded(`${key}-columns`, summary, content, {
    open: open || problems.some(({ level }) => level !== "routine"),
  });
}

function columnRows(key, read, column, problems) {
  const id = `${key}-column-${read.columns.indexOf(column)}`;
  const readAs = (name, unit) => () => columnChanges(key, read, column.header, name, unit);
  const meanings = Object.keys(read.spellings).map(name => [name, labelOf(name, read)]);
  meanings.sort(([, one], [, other]) => one.localeCompare(other));
  const meaning = choice(id, [[null, "Not used"], ...meanings], column.name, name => edit(id, readAs(name, "")), {
    "aria-label": `What "${column.header}" is`,
    class: column.name ? "" : "unused",
  });
  const units = Object.keys(read.spellings[column.name] ?? {}).filter(Boolean);
  const unit =
    units.length > 0 &&
    choice(
      `${id}-unit`,
      [...(column.unit ? [] : [["", "Unit?"]]), ...units.map(each => [each, each])],
      column.unit,
      chosen => edit(`${id}-unit`, readAs(column.name, chosen)),
      { "aria-label": `The unit of "${column.header}"`, "aria-invalid": !column.unit && "true" },
    );
  // One fault can give a message for each of ten rows.
  const [first, ...further] = messages(problems);
  const more = further.length > 0 && folded(`${id}-problems`, `${further.length} more about this column`, further);
  const below = [first, more, ...wordFields(key, id, column), refusal(id), refusal(`${id}-unit`)].filter(Boolean);
  const header = h("th", { scope: "row" }, column.header, h("small", {}, column.examples.join(" · ")));
  return [
    h("tr", { key: id }, header, h("td", {}, meaning), h("td", {}, unit)),
    below.length > 0 && h("tr.below", { key: `${id}-below` }, h("td", { colspan: 3 }, below)),
  ];
}

function labelOf(name, read) {
  const isMeasure = !("" in read.spellings[name]);
  const words = isMeasure ? name.replace(/_[a-z0-9]+$/, "") : name; // its unit has a list of its own
  return LABELS[name] ?? capitalised(words.replaceAll("_", " "));
}

// Give a header another meaning, or none. A measure with no unit yet is named by its stem, and then asks for one.
function columnChanges(key, read, header, name, unit) {
  const spellings = read.spellings[name] ?? {};
  const stem = Object.values(spellings)[0]?.replace(/_[a-z0-9]+$/, "");
  const rivals = [name, stem, ...Object.values(spellings)].filter(spelling => spelling !== stem || !("" in spellings));
  const kept = Object.entries(stated(`${key}.columns`) ?? {}).filter(
    ([ours, theirs]) => theirs.toLowerCase() !== header.toLowerCase() && !rivals.includes(ours),
  );
  const ignored = [stated(`${key}.ignore`) ?? []].flat().filter(other => other !== header);
  if (name) kept.push([spellings[unit] ?? stem, header]);
  else ignored.push(header);
  return {
    [`${key}.columns`]: kept.length ? Object.fromEntries(kept) : null,
    [`${key}.ignore`]: ignored.length ? ignored : null,
  };
}

// A box for each of the user's own words: those that were not understood, and those that have a meaning already.
function wordFields(key, id, column) {
  const meanings = () => stated(`${key}.values`)?.[column.name] ?? {};
  const words = [...new Set([...Object.keys(meanings()), ...column.strangeWords])].sort();
  return words.map(word => {
    const boxId = `${id}-word-${encodeURIComponent(word)}`;
    const changes = meaning => () => ({
      [`${key}.values.${column.name}`]: withEntry(meanings(), word, meaning.trim()),
    });
    const box = textBox(boxId, meanings()[word], meaning => edit(boxId, changes(meaning)));
    return labelled(boxId, `“${word}” means`, box);
  });
}

function rowFilters(key, read) {
  const where = () => stated(`${key}.where`) ?? {};
  const setFilter = (id, header, text) => {
    const values = text
      .split(",")
      .map(value => value.trim())
      .filter(Boolean);
    return edit(id, () => ({ [`${key}.where`]: withEntry(where(), header, values.length && values) }));
  };
  const filters = Object.entries(where()).map(([header, values], number) => {
    const id = `${key}-where-${number}`;
    const box = textBox(id, [values].flat().join(", "), text => setFilter(id, header, text));
    return labelled(id, `Keep the rows in which ${header} is`, box, "Clear this to keep them all.");
  });
  const id = `${key}-filter`;
  const valueOf = ending => byId(id + ending).value;
  const headers = h(
    "select",
    { id },
    read.columns.map(({ header }) => h("option", { value: header }, header)),
  );
  const adder = h(
    "div.beside",
    {},
    labelled(id, "Keep only rows in which", headers),
    labelled(`${id}-values`, "is one of", h("input", { id: `${id}-values`, type: "text", placeholder: "1, 4" })),
    button(`${id}-add`, "Filter", () => setFilter(`${id}-add`, valueOf(""), valueOf("-values"))),
  );
  return [filters, adder, refusal(`${id}-add`)];
}

// Return a table with one entry set, or taken out if its value is blank. An empty table is null.
function withEntry(entries, name, value) {
  const others = Object.entries(entries).filter(([other]) => other !== name);
  const all = value ? [...others, [name, value]] : others;
  return all.length ? Object.fromEntries(all) : null;
}
