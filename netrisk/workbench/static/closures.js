// Bridges that are clicked shut: the detours, the delay, and who is cut off.
import { bridgeButton, bridgeSearch } from "./bridge_list.js";
import { button, errorLines, folded, message, refusal, table, working } from "./controls.js";
import { byId, h } from "./dom.js";
import { COLOURS, circle, fitMap, pointsOf } from "./map_pane.js";
import { startRun, trafficField } from "./run_screen.js";
import { Answer, act, bridgeOf, bridges, edit, save, state, stated } from "./store.js";
import { bridgeName, busiestFirst, count, plural, roughly } from "./wording.js";

const GAIN_COLOUR = COLOURS.doubtful;
const ZONE_COLOURS = { isolated: `${COLOURS.closed}66`, far: `${COLOURS.caution}99` }; // both let the map through
const MOST_SUGGESTED = 5;
const MOST_ZONES_LISTED = 50;

const freeFlow = new Answer("free-flow");
const congested = new Answer("congested");

const closedIds = () => state.study.closed;
const hasCongestion = () => stated("network.traffic")?.toLowerCase() === "equilibrium";
const setClosed = (id, closed) => act("closure", () => save("closure", { bridge: id, closed }));
const toggle = bridge => setClosed(bridge.id, !closedIds().includes(bridge.id));

// From a list, the bridge may be anywhere, so the map goes to it.
function closeAndVisit(bridge) {
  fitMap([bridge.at], 12_000);
  return setClosed(bridge.id, true);
}

export function closuresPanel() {
  // With no bridge closed, this prepares the server for the first click.
  freeFlow.follow(state.study.digest, closedIds());
  if (hasCongestion() && closedIds().length && freeFlow.isFresh) congested.follow(state.study.digest, closedIds());
  const busiest = bridges().toSorted(busiestFirst).slice(0, MOST_SUGGESTED);
  return [
    bridgeSearch("closure-search", "Find a bridge to close", closeAndVisit),
    refusal("closure"),
    freeFlow.isFresh && errorLines(freeFlow.errors),
    !freeFlow.value && !freeFlow.isFresh && working("Routing the usual trips…"),
    closedIds().length
      ? [closedList(), freeFlow.value && effect(), trafficField()]
      : [
          h("h2", {}, "The busiest bridges"),
          h(
            "ul.bridges",
            {},
            busiest.map(bridge => bridgeButton("busiest", bridge, closeFromList)),
          ),
        ],
  ];
}

function closeFromList(bridge) {
  byId("closure-search").focus(); // as the list is about to go
  closeAndVisit(bridge);
}

function closedList() {
  const rows = closedIds().map(id => {
    const name = bridgeOf(id) ? bridgeName(bridgeOf(id)) : id;
    const found = freeFlow.isFresh && freeFlow.value?.bridges.find(bridge => bridge.id === id);
    const reopen = () => {
      byId("closure-search").focus();
      setClosed(id, false);
    };
    const text = h("span", {}, h("span.name", {}, name), h("small", {}, found ? detourText(found) : "…"));
    return h(
      "li",
      { key: id },
      text,
      button(`reopen-${encodeURIComponent(id)}`, "Reopen", reopen, { "aria-label": `Reopen ${name}` }),
    );
  });
  const reopenAll =
    closedIds().length > 1 &&
    button("reopen-all", "Reopen all", () => edit("closure", { what_if: null }), { kind: "plain" });
  return [
    h("div.card-head", {}, h("h2", {}, `${plural(rows.length, "bridge")} closed`), reopenAll),
    h("ul.closed", {}, rows),
  ];
}

function detourText({ detour, detour_km: extraKm }) {
  if (extraKm !== null) return `The way round is ${extraKm.toFixed(1)} km longer`;
  return { "none found": "There is no way round", "on no road": "It is on no road" }[detour] ?? "There is a way round";
}

function effect() {
  const { figures, cautions, zones } = freeFlow.value;
  const isSolved = hasCongestion() && freeFlow.isFresh && congested.isFresh;
  const solved = new Map(isSolved ? congested.value?.figures : []);
  const atFreeFlow = new Map(figures);
  const labels = new Set([...atFreeFlow.keys(), ...solved.keys()]);
  const rows = [...labels].map(label =>
    h(
      "tr",
      { key: label },
      h("th", { scope: "row" }, label),
      h("td", {}, atFreeFlow.get(label) ?? "–"),
      hasCongestion() && h("td", {}, isSolved ? (solved.get(label) ?? "–") : "…"),
    ),
  );
  const allCautions = [...cautions, ...(isSolved ? (congested.value?.cautions ?? []) : [])];
  return h(
    "div",
    {
      id: "effect",
      class: freeFlow.isFresh ? "" : "stale",
      "aria-live": "polite",
      "aria-busy": String(!freeFlow.isFresh),
    },
    table(["", "Empty roads", ...(hasCongestion() ? ["Congested"] : [])], rows, { class: "figures" }),
    hasCongestion() && (isSolved ? errorLines(congested.errors) : working("Solving the congestion…")),
    allCautions.map(caution => message("warning", caution)),
    zones.length > 0 && zoneList(zones),
    h(
      "div.actions",
      {},
      button("see-detours", "Show the detours", seeDetours),
      button("closure-report", "Make a report", () => startRun("closure-report", "what-if")),
    ),
    refusal("closure-report"),
  );
}

function zoneList(zones) {
  const rows = zones
    .slice(0, MOST_ZONES_LISTED)
    .map(zone =>
      h(
        "tr",
        {},
        h(
          "th",
          { scope: "row" },
          zone.name || `Zone ${zone.id}`,
          h("small", {}, zone.isolated ? "cut off" : "too far from a hospital"),
        ),
        h("td", {}, zone.population === null ? "–" : count(zone.population)),
      ),
    );
  const more = zones.length > MOST_ZONES_LISTED && h("small", {}, "The report lists the others.");
  return folded(
    "cut-off",
    `Who is cut off: ${plural(zones.length, "zone")}`,
    [table(["Zone", "People"], rows, { class: "figures" }), more],
    { open: true },
  );
}

function seeDetours() {
  const { closed = [], detours = [], zones = [] } = freeFlow.value.drawn ?? {};
  fitMap([...[...closed, ...detours].flatMap(pointsOf), ...zones], 2000);
}

export function closuresScene() {
  const closed = new Set(closedIds());
  const effectNow = closed.size > 0 && freeFlow.isFresh ? freeFlow.value : null;
  const drawn = effectNow?.drawn;
  return {
    markOf: bridge =>
      closed.has(bridge.id)
        ? { colour: COLOURS.closed, size: 1.6, rank: 1 }
        : { colour: closed.size ? "#fff" : COLOURS.bridge },
    onBridge: toggle,
    prompt: "Click a bridge to close it, or to reopen it.",
    draw(pen, view) {
      if (!drawn) return;
      drawn.gains.forEach((paths, gainClass) =>
        view.stroke(pen, paths, { color: GAIN_COLOUR, weight: 1.5 + 2 * gainClass }),
      );
      view.stroke(pen, drawn.detours, { color: COLOURS.detour, weight: 2.5, dashArray: "6 4" });
      view.stroke(pen, drawn.closed, { color: COLOURS.closed, weight: 6 });
      drawn.zones.forEach((at, number) => {
        if (!at) return;
        circle(pen, view.pixel(at), 11);
        pen.fillStyle = effectNow.zones[number].isolated ? ZONE_COLOURS.isolated : ZONE_COLOURS.far;
        pen.fill();
      });
    },
    legend: [
      [closed.size ? "#fff" : COLOURS.bridge, "Open bridge"],
      [COLOURS.closed, "Closed"],
      ...(drawn?.greatestGain >= 1
        ? [[GAIN_COLOUR, `More traffic, up to ${roughly(drawn.greatestGain)} vehicles a day`, "line"]]
        : []),
      ...(drawn?.detours.length ? [[COLOURS.detour, "Shortest way round", "line"]] : []),
      ...(effectNow?.zones.some(zone => zone.isolated) ? [[ZONE_COLOURS.isolated, "Zone cut off"]] : []),
      ...(effectNow?.zones.some(zone => !zone.isolated) ? [[ZONE_COLOURS.far, "Zone too far from a hospital"]] : []),
    ],
  };
}
