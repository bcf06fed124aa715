// Step 2: the bridges whose road is in doubt, and mending them.
import { bridgeButton, bridgeSearch } from "./bridge_list.js";
import {
  button,
  choice,
  heading,
  messages,
  needsNetwork,
  nextStep,
  problemList,
  refusal,
  showTitle,
  switcher,
  working,
} from "./controls.js";
import { byId, h } from "./dom.js";
import { CLICK_REACH_PX, COLOURS, fitBridges, fitMap, pixelsFrom, pointsOf } from "./map_pane.js";
import { post } from "./requests.js";
import {
  act,
  bridgeOf,
  bridges,
  check,
  edit,
  hasNetwork,
  isGrave,
  problemsOf,
  save,
  savesUnderWay,
  show,
  state,
  stated,
  studyPath,
} from "./store.js";
import { bridgeFacts, bridgeName, busiestFirst, count } from "./wording.js";

const PAGE_LENGTH = 25;
const ROAD_REACH_PX = (CLICK_REACH_PX * 2) / 3;
const ROLE_COLOURS = { on: COLOURS.good, under: COLOURS.detour, "": "#5b6775" };
const GROUPS = {
  doubtful: {
    label: "Doubtful",
    holds: bridge => bridge.match === "low" || bridge.leavesLineOpen,
    colour: COLOURS.doubtful,
  },
  unmatched: { label: "On no road", holds: bridge => bridge.match === "none", colour: COLOURS.closed },
  likely: { label: "Likely", holds: bridge => bridge.match === "medium", colour: COLOURS.caution },
  checked: { label: "Checked", holds: bridge => isChecked(bridge), colour: COLOURS.good },
};

let group = "doubtful";
let listed = PAGE_LENGTH;
let chosen = null; // the id of the bridge that is being mended
let roads = null; // those offered for it
let knownMatches = null; // the study's matches, as text, when the roles of those roads were last true
let lit = null; // the road that has the pointer or the focus

export const matchesScreen = {
  id: "matches",
  title: "Matches",
  sections: ["bridges.matches"],
  panel() {
    if (!hasNetwork())
      return [heading("Matches"), check.isFresh ? needsData() : working("Reading your files…"), forgetter()];
    if (!bridgeOf(chosen)) return overview();
    followStudy();
    return mending(bridgeOf(chosen));
  },
  scene: () => ({
    markOf(bridge) {
      const own = groupOf(bridge);
      if (bridge.id === chosen) return { colour: own?.colour ?? COLOURS.bridge, isRinged: true, rank: 2 };
      return own === GROUPS[group] ? { colour: own.colour, size: 1.2, rank: 1 } : { colour: COLOURS.quiet };
    },
    draw: chosen && roads ? drawRoads : null,
    onBridge: choose,
    onMap: chosen && roads ? clickRoad : null,
    tipAt: pixel => roadAt(pixel)?.title,
    prompt: chosen ? "Click a road to put it on the bridge, or to take it off." : "Click a bridge to see its roads.",
    legend: chosen
      ? [
          [ROLE_COLOURS.on, "On the bridge", "line"],
          [ROLE_COLOURS.under, "Beneath it", "line"],
          [ROLE_COLOURS[""], "Nearby", "line"],
        ]
      : [
          [GROUPS[group].colour, GROUPS[group].label],
          [COLOURS.quiet, "Other bridges"],
        ],
  }),
  reset: () => (chosen = null),
};

function ownRows() {
  const rows = stated("bridges.matches");
  return Array.isArray(rows) ? rows : [];
}

const matchesText = () => JSON.stringify(stated("bridges.matches"));
const isChecked = bridge => ownRows().some(row => String(row.id) === bridge.id);
const groupOf = bridge => [GROUPS.checked, ...Object.values(GROUPS)].find(each => each.holds(bridge));
const inGroup = name =>
  bridges()
    .filter(bridge => groupOf(bridge) === GROUPS[name])
    .sort(busiestFirst);

function needsData() {
  const problems = problemsOf("bridges.matches");
  return problems.length ? problemList("matches", problems) : needsNetwork();
}

// Corrections name links, so they fail when the roads are replaced.
function forgetter() {
  if (!stated("bridges.matches") || !problemsOf("bridges.matches").length) return null;
  const forget = () => edit("forget-matches", { "bridges.matches": null });
  return [button("forget-matches", "Forget all corrected matches", forget), refusal("forget-matches")];
}

function overview() {
  const members = inGroup(group);
  const options = Object.entries(GROUPS).map(([name, { label }]) => [
    name,
    [label, h("b", {}, count(inGroup(name).length))],
  ]);
  const showGroup = name => {
    group = name;
    listed = PAGE_LENGTH;
    show();
  };
  const showMore = () => {
    listed += PAGE_LENGTH;
    show();
  };
  const problems = problemsOf("bridges.matches");
  // The warnings only count what the list shows, so they are folded away with the notes.
  const remarks = problems.filter(problem => !isGrave(problem)).map(problem => ({ ...problem, level: "routine" }));
  return [
    heading(
      "Matches",
      "A bridge on the wrong road closes the wrong road. The busiest come first, as they matter most.",
    ),
    messages(problems.filter(isGrave)),
    bridgeSearch("match-search", "Find any bridge", choose),
    switcher("group", "Bridges to list", options, group, showGroup),
    members.length === 0 && h("p.nothing", {}, "No bridge is in this group. Any bridge can still be changed."),
    h(
      "ul.bridges",
      { id: "match-list" },
      members.slice(0, listed).map(bridge => bridgeButton("match", bridge, choose)),
    ),
    members.length > listed && button("more-matches", "Show more", showMore),
    problemList("matches", remarks),
    nextStep("hazard", "Hazard"),
  ];
}

async function choose(bridge) {
  chosen = bridge.id;
  roads = null;
  lit = null;
  knownMatches = matchesText();
  delete state.refusals.mend;
  show();
  showTitle();
  await loadRoads();
  if (chosen !== bridge.id || !roads) return;
  const own = roads.filter(road => road.links.some(link => link.role === "on"));
  const shown = (own.length ? own : roads.slice(0, 1)).flatMap(road => pointsOf(road.path));
  fitMap(bridge.at ? around(bridge.at, shown) : shown, 450);
}

// The corners of a view that has a bridge at its centre. A long link would make it too wide, so it reaches only as far
// as the nearest of some points.
function around([x, y], points) {
  const reach = points.length && Math.min(...points.map(point => Math.hypot(point[0] - x, point[1] - y)));
  return [-reach, reach].map(offset => [x + offset, y + offset]);
}

// Undo or another tab may change the matches. The roles are then asked for again, once the server has read them.
function followStudy() {
  if (savesUnderWay || knownMatches === matchesText()) return;
  roads = null;
  if (!check.isFresh) return;
  knownMatches = matchesText();
  loadRoads();
}

// The roads that are offered keep their order, so that none moves under the pointer.
function loadRoads(clicked) {
  const bridge = chosen;
  return act("roads", async () => {
    const found = await post(studyPath("roads"), { bridge, clicked });
    if (bridge !== chosen) return;
    const isNew = road => !roads.some(known => known.links[0].name === road.links[0].name);
    roads = clicked ? roads && [...roads, ...found.filter(isNew)] : found;
  });
}

function mending(bridge) {
  const following = inGroup(group === "checked" ? "doubtful" : group).find(other => other !== bridge);
  const back = () => {
    chosen = null;
    show();
    fitBridges();
    const itsButton = byId(`match-${encodeURIComponent(bridge.id)}`);
    (itsButton ?? document.querySelector("#match-list button") ?? byId("screen-title")).focus();
  };
  const confirm = async () => (await saveRoles()) && (following ? choose(following) : back());
  const leaveToMatcher = async () =>
    (await act("mend", () => save("match", { bridge: bridge.id, links: null }))) && back();
  const facts = [
    ["Carries", bridge.carries],
    ["Crosses", bridge.crosses],
    ["Matched", isChecked(bridge) ? "by you" : bridge.reason],
  ];
  return [
    button("all-matches", "← All matches", back, { kind: "plain" }),
    heading(bridgeName(bridge), bridgeFacts({ ...bridge, crosses: "" })),
    h(
      "dl.facts",
      {},
      facts.filter(([, fact]) => fact).map(([label, fact]) => [h("dt", {}, label), h("dd", {}, fact)]),
    ),
    h(
      "div.actions",
      {},
      roads &&
        button("confirm-match", following ? "This is right. Next" : "This is right", confirm, { kind: "primary" }),
      isChecked(bridge) && button("unmend", "Leave it to the matcher", leaveToMatcher),
    ),
    refusal("mend"),
    refusal("roads"),
    h("h2", {}, "Roads here"),
    roads ? h("ul.roads", {}, roads.map(roadRow)) : !state.refusals.roads && working("Finding its roads…"),
  ];
}

// What a road can be to a bridge, as the role of each of its links.
function roleOptions(road) {
  const all = role => road.links.map(() => role).join();
  const oneWay = road.links.map(link => [
    road.links.map(other => (other === link ? "on" : "")).join(),
    `On it, going ${link.heading}`,
  ]);
  return [
    [all(""), "Only nearby"],
    [all("on"), "On the bridge"],
    ...(road.links.length > 1 ? oneWay : []),
    [all("under"), "Beneath it"],
  ];
}

const mainRole = road => ["on", "under", ""].find(role => road.links.some(link => link.role === role));

function roadRow(road, number) {
  const id = `road-${number}`;
  const light = each => () => {
    lit = each;
    show();
  };
  const direction = road.links.length > 1 ? "two-way" : `one-way, ${road.links[0].heading}`;
  const facts = [road.kind, direction, `${count(road.distance)} m away`].filter(Boolean);
  const label = h("label", { for: id }, h("span.name", {}, road.title), h("small", {}, facts.join(" · ")));
  const roles = choice(id, roleOptions(road), road.links.map(link => link.role).join(), value =>
    setRoles(road, value.split(",")),
  );
  const lighting = { onpointerenter: light(road), onpointerleave: light(null) };
  Object.assign(roles.props, { onfocus: light(road), onblur: () => queueMicrotask(light(null)) });
  return h("li", { key: id, ...lighting }, h("i.line", { colour: ROLE_COLOURS[mainRole(road)] }), label, roles);
}

async function setRoles(road, roles) {
  const before = road.links.map(link => link.role);
  const assign = each => road.links.forEach((link, at) => (link.role = each[at]));
  assign(roles);
  if (await saveRoles()) return;
  assign(before);
  show();
}

function saveRoles() {
  const named = role =>
    roads
      .flatMap(road => road.links)
      .filter(link => link.role === role)
      .map(link => link.name);
  return act("mend", async () => {
    await save("match", { bridge: chosen, links: { on: named("on"), under: named("under") } });
    knownMatches = matchesText();
  });
}

function roadAt(pixel) {
  const near = (chosen && roads ? roads : []).map(road => [pixelsFrom(pixel, road.path), road]);
  const [distance, road] = near.sort(([one], [other]) => one - other)[0] ?? [];
  return distance <= ROAD_REACH_PX ? road : undefined;
}

async function clickRoad(latLng, pixel) {
  if (!roadAt(pixel)) await loadRoads([latLng.lng, latLng.lat]);
  const road = roadAt(pixel);
  if (road)
    setRoles(
      road,
      road.links.map(() => (mainRole(road) === "on" ? "" : "on")),
    );
}

function drawRoads(pen, view) {
  if (lit) view.stroke(pen, [lit.path], { color: "#ffd84d", weight: 14 });
  for (const [role, weight] of [
    ["", 2.5],
    ["under", 5],
    ["on", 6],
  ]) {
    const paths = roads.filter(road => mainRole(road) === role).map(road => road.path);
    view.stroke(pen, paths, { color: ROLE_COLOURS[role], weight });
  }
}
