// The frame around the five screens, and keeping up with the server.
import { button, choice, errorLines, labelled, message, refusal, showTitle } from "./controls.js";
import { dataScreen } from "./data_screen.js";
import { byId, h, keepingFocus, patch } from "./dom.js";
import { forgetRemarks } from "./file_controls.js";
import { hazardScreen } from "./hazard_screen.js";
import { fitBridges, showMap } from "./map_pane.js";
import { matchesScreen } from "./matches_screen.js";
import { Refusal } from "./requests.js";
import { runScreen } from "./run_screen.js";
import * as store from "./store.js";
import { whatIfScreen } from "./what_if_screen.js";

const { act, check, state } = store;
// A screen has an `id`, a `title`, the `sections` of the study whose problems it shows, and a `panel`. Beside that
// it has a `scene` for the map, or something for `reading`. `reset` forgets what it knew of another study.
const SCREENS = [dataScreen, matchesScreen, hazardScreen, runScreen, whatIfScreen];
const FIRST_STUDY = "study.toml";
const POLL_MS = { running: 500, idle: 2500 };

const screenAt = address => SCREENS.find(screen => address.hash === `#${screen.id}`) ?? SCREENS[0];

// Taking an element away can fire its events, which must not draw the page within a drawing.
let isDrawing = false;

function draw() {
  if (isDrawing) return queueMicrotask(draw);
  isDrawing = true;
  try {
    keepingFocus(drawScreen);
  } finally {
    isDrawing = false;
  }
}

function drawScreen() {
  const screen = screenAt(location);
  state.screen = screen;
  if (state.study.digest) check.follow(state.study.digest);
  document.title = `${screen.title} · ${state.study.name} · netrisk`;
  patch(byId("header"), header(screen));
  patch(byId("banner"), banner());
  patch(byId("study-dialog"), studyDialog());
  patch(byId("panel"), h("div", { key: `${state.study.name} ${screen.id}` }, screen.panel()));
  byId("panel").classList.toggle("wide", Boolean(screen.isWide));
  for (const id of ["panel", "map-pane"]) byId(id).inert = state.isLost;
  byId("map-pane").hidden = !screen.scene;
  byId("reading-pane").hidden = !screen.reading;
  if (screen.scene) showMap(screen.scene());
  if (screen.reading) patch(byId("reading-pane"), screen.reading());
}

function header(current) {
  const steps = SCREENS.map((screen, at) => {
    const hasError = store.problemsOf(...screen.sections).some(store.isGrave);
    const mark = hasError && h("span.mark", { role: "img", "aria-label": "has a problem" }, "!");
    return h(
      "a",
      { key: screen.id, href: `#${screen.id}`, "aria-current": screen === current && "step" },
      h("b", {}, at + 1),
      screen.title,
      mark,
    );
  });
  const undo = () => state.study.canUndo && act("undo", () => store.save("undo"));
  return [
    h("span.brand", {}, "netrisk"),
    h("nav", { "aria-label": "Steps" }, steps),
    h(
      "div.study",
      {},
      status(),
      button("undo", "Undo", undo, { isRepeatable: true, "aria-disabled": !state.study.canUndo && "true" }),
      button("study", state.study.name, () => byId("study-dialog").showModal(), {
        "aria-haspopup": "dialog",
        title: "See this study's file, or open another",
      }),
    ),
  ];
}

function status() {
  const work = (store.savesUnderWay && "Saving…") || (!check.isFresh && "Checking…");
  const text = state.isLost ? "Stopped" : work || "Saved";
  return h("span", { id: "status", class: text === work && "working" }, text);
}

function banner() {
  const remedy = "Your edits are saved: start netrisk serve again, and open its new address.";
  if (state.isLost) return message("error", `The workbench has stopped. ${remedy}`);
  const mistakes = state.study.mistakes.length ? state.study.mistakes : check.isFresh ? check.errors : [];
  // A click on the next step may be what ends the typing in a field, whose refusal must not go unseen.
  const leftBehind = Object.values(state.refusals)
    .filter(({ screen }) => screen !== state.screen)
    .map(({ screen, lines }) => `This was not done, under ${screen.title}. ${lines.join(" ")}`);
  const isTextRefused = !byId("study-dialog").open && "study-text" in state.refusals;
  return [
    errorLines([...mistakes, ...leftBehind]),
    isTextRefused && message("error", `The text that you typed was not saved. Press ${state.study.name} to see why.`),
    refusal("undo"),
  ];
}

function studyDialog() {
  const { name, text } = state.study;
  const names = [...new Set([name, ...state.folder.studies])].sort();
  const open = (id, other) => act(id, () => openStudy(other));
  const create = async () => {
    const typed = byId("new-study").value.trim();
    if (typed && (await open("new-study", typed.replace(/(\.toml)?$/, ".toml")))) byId("study-dialog").close();
  };
  const box = h("input", {
    id: "new-study",
    type: "text",
    placeholder: "Its name",
    onkeydown: event => event.key === "Enter" && create(),
  });
  const rewrite = ({ target }) => act("study-text", () => store.save("text", { before: text, after: target.value }));
  const editor = h("textarea", { id: "study-text", value: text, spellcheck: "false", onchange: rewrite });
  return [
    h(
      "div.card-head",
      {},
      h("h2", { id: "study-dialog-title" }, "The study's file"),
      button("close-dialog", "Close", () => byId("study-dialog").close()),
    ),
    h(
      "div.beside",
      {},
      labelled(
        "other-study",
        "Study",
        choice(
          "other-study",
          names.map(each => [each, each]),
          name,
          other => open("other-study", other),
        ),
      ),
      labelled("new-study", "Or start another", box),
      button("create-study", "Start", create),
    ),
    h(
      "p",
      {},
      "Every edit is saved in this file, so ",
      h("code", {}, `netrisk run ${name} --out results`),
      " gives the same results.",
    ),
    labelled(
      "study-text",
      "Its text",
      editor,
      "A key that has no field of its own can be typed here. It is saved when you leave the box.",
    ),
  ];
}

async function openStudy(name) {
  await store.readStudy(name);
  history.replaceState(null, "", `?study=${encodeURIComponent(name)}${location.hash}`);
  state.refusals = {};
  forgetRemarks();
  SCREENS.forEach(screen => screen.reset?.());
}

// Follow the runs, and whatever another program does to the study. A folder is listed when the user comes back to it.
async function refresh({ withFolder = false } = {}) {
  const known = () => JSON.stringify([state.folder, state.study, state.runs, state.isLost]);
  const before = known();
  try {
    await Promise.all([store.readRuns(), store.readStudy(), withFolder && store.readFolder()]);
    state.isLost = false;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    state.isLost = error.isLost;
  }
  if (known() !== before) draw();
}

async function keepUp() {
  let polled = Date.now();
  while (!state.isLost) {
    await new Promise(done => setTimeout(done, POLL_MS.running));
    if (document.hidden || (!store.isRunning() && Date.now() - polled < POLL_MS.idle)) continue;
    await refresh();
    polled = Date.now();
  }
}

// What is being typed has not been sent yet, so it is when the tab is closed.
function saveTyping() {
  const box = document.activeElement;
  if (["text", "textarea"].includes(box?.type) && box.onchange && box.value !== String(box.given.value ?? ""))
    box.onchange({ target: box });
}

function changeScreen({ oldURL }) {
  const isOfLastScreen = ([, { screen }]) => screen === screenAt(new URL(oldURL));
  state.refusals = Object.fromEntries(Object.entries(state.refusals).filter(isOfLastScreen));
  matchesScreen.reset();
  draw();
  fitBridges();
  showTitle();
}

await Promise.all([store.readFolder(), store.readRuns()]);
await openStudy(new URLSearchParams(location.search).get("study") ?? state.folder.studies[0] ?? FIRST_STUDY);
store.showWith(draw);
draw();
addEventListener("hashchange", changeScreen);
addEventListener("focus", () => state.isLost || refresh({ withFolder: true }));
byId("study-dialog").addEventListener("close", draw);
addEventListener("pagehide", saveTyping);
// A file that misses its box must not replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, event => event.preventDefault());
keepUp();
