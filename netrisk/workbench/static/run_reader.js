// One run's report, its exports, and its figures beside another run's.
import { button, choice, errorLines, folded, message, notice, refusal, table } from "./controls.js";
import { h } from "./dom.js";
import { encodePath, post } from "./requests.js";
import { act, show, state } from "./store.js";

const FORMATS = [
  ["xlsx", "Excel workbook"],
  ["pdf", "Maps as PDF"],
  ["png", "Maps as PNG"],
  ["gpkg", "GeoPackage"],
  ["shapefile", "Shapefiles"],
  ["geojson", "GeoJSON"],
  ["kml", "KML"],
  ["geoparquet", "GeoParquet"],
  ["geotiff", "Hazard as GeoTIFF"],
];

const MOST_FILES_SHOWN = 8;

let format = "xlsx";
let exported = null; // the run's number, with its files and warnings
let comparison = null; // the numbers of two runs, the older first, and the keys in which they differ

// `start(id, path, body)` starts a run.
export function runReader(run, start) {
  if (!run) return h("p.empty", {}, "The report will appear here.");
  if (run.status === "running" && state.isLost) return h("p.empty", {}, `Run ${run.number} can be resumed later.`);
  if (run.status === "running")
    return h("p.empty", { role: "status" }, `Run ${run.number} is going. You may close this tab meanwhile.`);
  if (run.status === "stopped")
    return h("p.empty", {}, `Run ${run.number} was stopped. Resume goes on from the samples that it saved.`);
  if (run.status === "failed")
    return h(
      "div.sheet",
      { role: "alert" },
      h("h2", {}, `Run ${run.number} failed`),
      errorLines(run.error.split("\n")),
    );
  const report = `runs/${run.number}/results/report.html`;
  const isCompared = comparison?.shown === run.number;
  const digestNow = run.command === "what-if" ? state.study.closuresDigest : state.study.digest;
  const isOutdated = run.digest && run.study === state.study.name && run.digest !== digestNow;
  return [
    h(
      "div.toolbar",
      {},
      comparer(run),
      exporter(run),
      h("a", { href: report, target: "_blank" }, "Open the report alone"),
    ),
    h(
      "div.toolbar-notes",
      {},
      refusal("compare-with"),
      refusal("export"),
      exported?.number === run.number && exportedFiles(),
    ),
    isOutdated && !isCompared && notice(`The study has changed since run ${run.number}.`),
    isCompared
      ? sideBySide(start)
      : h("iframe", {
          id: `report-${run.number}`,
          title: `The report of run ${run.number}`,
          sandbox: "allow-scripts allow-modals",
          src: report,
        }),
  ];
}

function comparer(run) {
  const others = state.runs.filter(other => other !== run && other.status === "done" && other.command === run.command);
  if (run.command === "compare" || !others.length) return null;
  const compare = other =>
    act("compare-with", async () => {
      const runs = [run.number, other].sort((one, two) => one - two);
      comparison = other && { shown: run.number, other, runs, differences: await post("differences", { runs }) };
    });
  const options = [[null, "No other run"], ...others.map(({ number }) => [number, `Run ${number}`])];
  const list = choice("compare-with", options, comparison?.shown === run.number ? comparison.other : null, compare);
  return h("div.inline", {}, h("label", { for: "compare-with" }, "Compare with"), list);
}

function sideBySide(start) {
  const runs = comparison.runs.map(number => state.runs.find(run => run.number === number));
  const headers = runs.map(run => `Run ${run.number}`);
  const labels = new Set(runs.flatMap(run => run.headline.figures.map(figure => figure.label)));
  const figureCell = (run, label) => {
    const figure = run.headline.figures.find(each => each.label === label);
    return h("td", {}, figure ? [h("b", {}, figure.value), h("small", {}, figure.spread)] : "–");
  };
  const figures = [...labels].map(label =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, label),
      runs.map(run => figureCell(run, label)),
    ),
  );
  const keys = comparison.differences.map(({ key, values }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, key),
      values.map(value => h("td", {}, value === null ? "not stated" : JSON.stringify(value))),
    ),
  );
  const pair = () => start("pair", "comparisons", { runs: comparison.runs });
  return h(
    "div.sheet",
    { id: "side-by-side" },
    h("h2", {}, `Run ${runs[0].number} and run ${runs[1].number}`),
    runs.map(run => run.headline.alarms.map(alarm => message("alarm", `Run ${run.number}: ${alarm}`))),
    table(["", ...headers], figures, { class: "pair" }),
    runs[0].command === "run" && [
      h(
        "p",
        {},
        "A small difference may be chance. ",
        "Running both on the same samples gives each difference with its 95% interval.",
      ),
      button("pair", "Measure the difference", pair, { kind: "primary" }),
      refusal("pair"),
    ],
    h("h2", {}, "How their studies differ"),
    keys.length ? table(["Key", ...headers], keys, { class: "pair" }) : h("p", {}, "Their keys are the same."),
  );
}

function exporter(run) {
  const choose = value => {
    format = value;
    show();
  };
  const write = () =>
    act("export", async () => {
      exported = null;
      exported = { number: run.number, ...(await post(`runs/${run.number}/export`, { format })) };
    });
  return h(
    "div.inline",
    {},
    choice("format", FORMATS, format, choose, { "aria-label": "Format to export" }),
    button("export", "Export", write),
  );
}

function exportedFiles() {
  const folder = `runs/${exported.number}`;
  const links = exported.files.map(file =>
    h("a", { href: `${folder}/${encodePath(file)}`, download: true }, file.split("/").at(-1)),
  );
  return h(
    "div.exported",
    { role: "status" },
    h("span", {}, `Saved in ${folder}/${exported.files[0]?.split("/")[0] ?? ""}:`),
    links.length > MOST_FILES_SHOWN ? folded("exported-files", `${links.length} files`, links) : links,
    exported.warnings.map(warning => message("warning", warning)),
  );
}
