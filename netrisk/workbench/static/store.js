// What the page knows. The study itself lives in its file: every edit is sent at once, and answered with the new state.
import { Refusal, get, post } from "./requests.js";

export const state = {
  folder: null, // its path, studies and files
  study: null, // its name, keys, text, mistakes and digest
  screen: null, // the one that is shown
  runs: [],
  refusals: {}, // by the id of the control whose action failed, the `lines` of text and the `screen` that it is on
  busy: new Set(), // the ids of the controls whose action is under way
  isLost: false,
};

// Draws the page afresh. `main.js` says how.
export let show = () => {};
export const showWith = draw => (show = draw);

export const studyPath = (ending = "") => `studies/${encodeURIComponent(state.study.name)}${ending && "/"}${ending}`;

// Do some work for a control, and show any refusal beside it. Return whether it went well.
export async function act(id, work) {
  const { screen } = state;
  delete state.refusals[id];
  state.busy.add(id);
  try {
    const result = work(); // before the page is drawn, so that the request is the first thing to happen
    queueMicrotask(show);
    await result;
    return true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    state.refusals[id] = { lines: error.lines, screen };
    return false;
  } finally {
    state.busy.delete(id);
    show();
  }
}

// Requests that answer with the study's state go one at a time, so that an old state never replaces a newer one.
let queue = Promise.resolve();
function inTurn(request) {
  const done = queue.then(async () => (state.study = await request()));
  queue = done.catch(() => {});
  return done;
}

export let savesUnderWay = 0;
let lastSave = null;

// Wait for the edits under way, and fail if the last does.
export const allSaved = () => savesUnderWay && lastSave;

// `body` may be a function, which is called when the earlier edits have been saved.
export async function save(ending, body) {
  const path = studyPath(ending);
  savesUnderWay += 1;
  try {
    lastSave = inTurn(() => post(path, typeof body === "function" ? body() : body, { keepalive: true }));
    await lastSave;
  } finally {
    savesUnderWay -= 1;
  }
}

// Set keys, given by their dotted names, or by a function that returns those. Null takes a key out.
export function saveKeys(changes) {
  return save("edit", () => {
    const given = typeof changes === "function" ? changes() : changes;
    return { changes: Object.entries(given).map(([key, value]) => [key.split("."), value ?? null]) };
  });
}

// The changes that take some keys out of a section.
export const without = (section, keys) => Object.fromEntries(keys.map(key => [`${section}.${key}`, null]));

export const edit = (id, changes) => act(id, () => saveKeys(changes));

// Return a key as the study states it. A file's name may stand for `{ file }`, and a number for `{ default }`.
export function stated(key) {
  let value = state.study.keys;
  for (const name of key.split(".")) {
    if (typeof value === "string") value = { file: value };
    if (typeof value === "number") value = { default: value };
    value = value?.[name];
  }
  return value;
}

export const defaultOf = key => key.split(".").reduce((table, name) => table?.[name], state.folder.defaults);

export async function readFolder() {
  state.folder = await get("folder");
}

export async function readRuns() {
  state.runs = await get("runs");
}

// With no name, it reads the study that is open when its turn comes.
export const readStudy = name => inTurn(() => get(`studies/${encodeURIComponent(name ?? state.study.name)}`));

// A slow answer about the study. `follow` asks again whenever its key changes, one request at a time.
export class Answer {
  #last = {}; // the `value` or the `errors`, and the name of the `study` that they are of
  #question;
  #key;
  #wanted = 0; // counts the changes of the key
  #answered = 0;
  #isAsking = false;

  constructor(question) {
    this.#question = question;
  }

  // An answer outlives an edit, to be shown as stale, but is never shown for another study.
  get #own() {
    return this.#last.study === state.study.name ? this.#last : {};
  }

  get value() {
    return this.#own.value ?? null;
  }

  get errors() {
    return this.#own.errors ?? [];
  }

  get isFresh() {
    return this.#answered === this.#wanted;
  }

  follow(...key) {
    const text = JSON.stringify([state.study.name, ...key]);
    if (text !== this.#key) this.#wanted += 1;
    this.#key = text;
    if (!this.isFresh && !this.#isAsking) this.#ask();
    return this;
  }

  askAgain() {
    this.#key = null;
    show();
  }

  async #ask() {
    const wanted = this.#wanted;
    const study = state.study.name;
    this.#isAsking = true;
    try {
      this.#last = { study, value: await post(studyPath(this.#question)) };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#last = { study, errors: error.lines };
    }
    this.#answered = wanted;
    this.#isAsking = false;
    show();
  }
}

// What `netrisk check` finds.
export const check = new Answer("check");

export const bridges = () => check.value?.bridges ?? [];

let bridgeIndex = { list: null, byId: null };
export function bridgeOf(id) {
  const list = bridges();
  if (bridgeIndex.list !== list) bridgeIndex = { list, byId: new Map(list.map(bridge => [bridge.id, bridge])) };
  return bridgeIndex.byId.get(id);
}

export function problemsOf(...sections) {
  return (check.value?.problems ?? []).filter(problem => sections.includes(problem.section));
}

export const hasNetwork = () => Boolean(bridges()[0]?.match);
export const isRunning = () => state.runs.some(run => run.status === "running");

export const isError = problem => problem.level === "error";
export const isGrave = problem => isError(problem) || problem.level === "alarm";
