// Inspections as they come in, and the priorities that follow.
import { bridgeButton, bridgeSearch } from "./bridge_list.js";
import {
  button,
  errorLines,
  folded,
  message,
  messages,
  notice,
  refusal,
  stepLink,
  switcher,
  table,
  working,
} from "./controls.js";
import { byId, h } from "./dom.js";
import { COLOURS, fitMap, rampKey, shade } from "./map_pane.js";
import { startRun } from "./run_screen.js";
import { Answer, act, bridgeOf, check, edit, isError, problemsOf, save, show, state, stated } from "./store.js";
import { bridgeFacts, bridgeName, capitalised, count, percent } from "./wording.js";

const STATES = ["none", "slight", "moderate", "extensive", "complete"];

const priorities = new Answer("priorities");
let chosen = null; // the id of the bridge whose inspection is being entered
let answers = { latest: null, before: null }; // so that a bridge's change of rank can be shown

export function resetInspections() {
  chosen = null;
  answers = { latest: null, before: null };
}

// By id, the state in which each bridge was found. The study's own rows are known sooner than the server's answer.
function inspected() {
  const rows = stated("damage");
  if (Array.isArray(rows)) return new Map(rows.map(row => [String(row.id), row.state]));
  return new Map(Object.entries((rows && priorities.value?.inspected) ?? {}));
}

const hasWater = () => stated("flood") || stated("surge");

export function inspectionsPanel() {
  if (hasWater()) {
    return notice(
      "Inspections update an earthquake's estimates. This study has a flood or a surge: see ",
      stepLink("hazard", "Hazard"),
      ".",
    );
  }
  const canRank = check.value?.hasEvent;
  if (canRank) priorities.follow(state.study.digest);
  if (priorities.value !== answers.latest) answers = { latest: priorities.value, before: answers.latest };
  const errors = problemsOf("damage").filter(isError);
  return [
    bridgeSearch("inspection-search", "Find the bridge that was inspected", chooseAndVisit),
    bridgeOf(chosen) && entry(bridgeOf(chosen)),
    refusal("inspection"),
    errors.length > 0 && [
      messages(errors),
      button("forget-damage", "Forget all inspections", () => edit("inspection", { damage: null })),
    ],
    !canRank &&
      !errors.length &&
      check.isFresh &&
      notice("With an earthquake under ", stepLink("hazard", "Hazard"), ", this also says what to inspect next."),
    canRank && (priorities.isFresh ? errorLines(priorities.errors) : working("Updating the priorities…")),
    canRank &&
      priorities.value &&
      h("div", { id: "priorities", class: priorities.isFresh ? "" : "stale" }, lists(priorities.value)),
    inspected().size > 0 && inspectedList(),
  ];
}

function choose(bridge) {
  chosen = bridge.id;
  show();
  byId(`found-${inspected().get(chosen) ?? STATES[0]}`)?.focus();
}

function chooseAndVisit(bridge) {
  fitMap([bridge.at], 12_000);
  choose(bridge);
}

function entry(bridge) {
  const record = found => act("inspection", () => save("inspection", { bridge: bridge.id, state: found }));
  const takeBack = () => {
    byId("inspection-search").focus();
    record(null);
  };
  return h(
    "section.card",
    { id: "entry" },
    h("h2", {}, bridgeName(bridge)),
    h("small", {}, bridgeFacts(bridge)),
    h("p", {}, "What damage was found?"),
    switcher(
      "found",
      `Damage found at ${bridgeName(bridge)}`,
      STATES.map(name => [name, capitalised(name)]),
      inspected().get(bridge.id),
      record,
    ),
    inspected().has(bridge.id) && button("take-back", "It was not inspected", takeBack, { kind: "plain" }),
  );
}

function lists({ samples, figures, alarms, toInspect, toRepair }) {
  const known = rows => rows.filter(({ id }) => bridgeOf(id));
  const inspectRows = known(toInspect).map(({ id, p_closed: chance }) =>
    bridgeButton(
      "inspect",
      bridgeOf(id),
      chooseAndVisit,
      h("span.aside", {}, rankChange(id), percent(chance), h("small", {}, "likely closed")),
    ),
  );
  const repairRows = known(toRepair).map(({ id, state: damage, basis, start_day: day }) =>
    bridgeButton(
      "repair",
      bridgeOf(id),
      chooseAndVisit,
      h("span.aside", {}, capitalised(damage), h("small", {}, basis), h("small", {}, `from day ${count(day)}`)),
    ),
  );
  const figureRows = figures.map(({ label, value, spread }) =>
    h("tr", {}, h("th", { scope: "row" }, label), h("td", {}, value, h("small", {}, spread))),
  );
  return [
    alarms.map(alarm => message("alarm", alarm)),
    h("h2", {}, "Inspect next"),
    h("small", {}, `By the expected cost of their damage to traffic, in ${samples} samples.`),
    h("ol.bridges", { id: "to-inspect" }, inspectRows),
    repairRows.length > 0 && [
      h("h2", {}, "The crews' first repairs"),
      h("ul.bridges", { id: "to-repair" }, repairRows),
    ],
    table(["Expected now", ""], figureRows, { class: "figures" }),
    h(
      "div.actions",
      {},
      button("response-report", "Make a report", () => startRun("response-report", "respond")),
    ),
    refusal("response-report"),
  ];
}

// Places gained since the answer before. Moving up only because another bridge has left the list does not count.
function rankChange(id) {
  const before = answers.before?.ranks;
  const now = answers.latest.ranks;
  if (!before?.[id]) return null;
  const place = ranks =>
    Object.keys(ranks).filter(other => other in before && other in now && ranks[other] < ranks[id]).length;
  const gain = place(before) - place(now);
  return gain !== 0 && h("b", { class: gain > 0 ? "up" : "down" }, `${gain > 0 ? "▲" : "▼"} ${Math.abs(gain)}`);
}

function inspectedList() {
  const rows = [...inspected()]
    .filter(([id]) => bridgeOf(id))
    .map(([id, found]) =>
      bridgeButton("inspected", bridgeOf(id), chooseAndVisit, h("span.aside", {}, capitalised(String(found)))),
    );
  return folded("inspected", `Inspected so far: ${rows.length}`, h("ul.bridges", {}, rows), { open: true });
}

export function inspectionsScene() {
  if (hasWater()) return { markOf: () => ({ colour: COLOURS.quiet }) };
  const chances = check.value?.hasEvent && priorities.isFresh && priorities.value?.chancesClosed;
  const seen = inspected();
  return {
    markOf(bridge, index) {
      const isRinged = bridge.id === chosen;
      if (seen.has(bridge.id)) return { colour: COLOURS.good, size: 1.4, isRinged, rank: 2 };
      return {
        colour: chances ? shade(chances[index] ?? 0) : COLOURS.quiet,
        isRinged,
        rank: isRinged ? 3 : chances?.[index],
      };
    },
    onBridge: choose,
    prompt: "Click the bridge that was inspected.",
    legend: [[COLOURS.good, "Inspected"], ...(chances ? [rampKey("Chance of being closed: 0 to 100%")] : [])],
  };
}
