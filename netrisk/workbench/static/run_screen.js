// Step 4: running the study, and its earlier runs.
import * as controls from "./controls.js";
import { h } from "./dom.js";
import { post } from "./requests.js";
import { runReader } from "./run_reader.js";
import { act, allSaved, check, isError, isRunning, readRuns, show, state, stated, studyPath } from "./store.js";
import { count, plural } from "./wording.js";

const { button, choiceField, fieldRow, messages, notice, numberField, refusal, stepLink, textField } = controls;
const PRIORITIES = [
  ["importance", "Those that traffic needs most"],
  ["access", "Those that hospital access needs"],
  ["traffic", "The busiest"],
  ["severity", "The worst damaged"],
];
const TRAFFIC = [
  [null, "Empty roads: quicker"],
  ["equilibrium", "With congestion"],
];
const MOST_ERRORS_SHOWN = 3;
const KINDS = { run: "Scenario", respond: "First response", "what-if": "Closures", compare: "Comparison" };

let chosen = null; // the number of the run that is being read

export const runScreen = {
  id: "run",
  title: "Run",
  sections: [],
  panel: () => [
    controls.heading("Run", "Simulate the event many times: the damage, the repairs, and travel meanwhile."),
    textField("name", "Title of the report", { placeholder: state.study.name.replace(/\.toml$/, "") }),
    fieldRow(
      numberField("run.samples", "Samples"),
      stated("roads") && [
        numberField("recovery.crews", "Repair crews", { placeholder: "by size" }),
        numberField("recovery.horizon_days", "Days to follow"),
      ],
    ),
    stated("roads") && [choiceField("recovery.priority", "Bridges to repair first", PRIORITIES), trafficField()],
    starter(),
    state.runs.length > 0 && [h("h2", {}, "Runs"), h("ul.runs", {}, state.runs.map(runRow))],
  ],
  reading: () => runReader(shownRun(), startWith),
  reset: () => (chosen = null),
};

export function trafficField() {
  const options = TRAFFIC.map(([value, label]) => [
    value ?? (stated("network.traffic") === "free_flow" ? "free_flow" : null),
    label,
  ]);
  return choiceField("network.traffic", "Traffic", options);
}

const shownRun = () =>
  state.runs.find(run => run.number === chosen) ?? state.runs.find(run => run.study === state.study.name);

// Start a run by a request, and turn to it.
function startWith(id, path, body) {
  return act(id, async () => {
    await allSaved(); // the click may have just ended the typing in a field
    chosen = (await post(path, body)).number;
    await readRuns();
    location.hash = "run";
  });
}

export const startRun = (id, command) => startWith(id, studyPath("runs"), { command });

function starter() {
  const problems = (check.isFresh && check.value?.problems) || [];
  const lacksData = check.isFresh && !check.value?.bridges.length;
  const errors = problems.filter(isError).slice(0, MOST_ERRORS_SHOWN);
  const lacksEvent = check.isFresh && !check.value?.hasEvent;
  const damage = stated("damage");
  const inspections = Array.isArray(damage) ? plural(damage.length, "inspection") : "the study's inspections";
  const obstacle =
    (errors.length > 0 && messages(errors)) ||
    (lacksData && notice("First choose the roads or the bridges, under ", stepLink("data", "Data"), ".")) ||
    (lacksEvent && notice("First describe the event, under ", stepLink("hazard", "Hazard"), "."));
  return [
    damage && notice(`The run takes ${inspections} as known.`),
    messages(problems.filter(({ level }) => level === "alarm")),
    obstacle,
    button("start", "Run the study", () => !isRunning() && startRun("start", "run"), {
      kind: "primary wide",
      disabled: Boolean(obstacle),
      "aria-disabled": isRunning() && "true",
    }),
    refusal("start"),
  ];
}

function runRow(run) {
  const id = `run-${run.number}`;
  const started = new Date(run.started).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const subject = run.command === "compare" ? `runs ${run.compared.join(" and ")}` : run.study;
  const choose = () => {
    chosen = run.number;
    show();
  };
  const send = ending => () =>
    act(`${id}-action`, async () => (state.runs = await post(`runs/${run.number}/${ending}`)));
  const title = h(
    "span",
    {},
    h("span.name", {}, `${run.number}. ${KINDS[run.command]}`),
    h("small", {}, `${subject} · ${started}`),
  );
  const action = run.status === "running" ? ["Cancel", send("cancel")] : ["Resume", send("resume")];
  return h(
    "li",
    { key: id },
    button(id, [title, h("span.badge", { class: run.status }, run.status)], choose, {
      "aria-current": run === shownRun() && "true",
    }),
    run.status !== "done" &&
      h("div.actions", {}, run.status === "running" && progress(run), button(`${id}-action`, ...action)),
    refusal(`${id}-action`),
  );
}

// A run has several stages, each of which counts from 0.
function progress(run) {
  const [done, total] = run.progress ?? [];
  const text = !total ? "Preparing…" : done < total ? `${count(done)} of ${count(total)}` : "Working…";
  const amount = done < total ? { value: done, max: total } : { key: "unknown" };
  return [h("progress", { "aria-label": "Progress", ...amount }), h("small", {}, text)];
}
