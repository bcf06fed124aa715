// The controls and messages that every screen uses.
import { h } from "./dom.js";
import { defaultOf, edit, state, stated } from "./store.js";
import { plural } from "./wording.js";

const LEVEL_NAMES = { error: "Error", alarm: "Alarm", warning: "Warning", routine: "Note" };

export function message(level, text) {
  return h("p.message", { class: level }, h("strong", {}, `${LEVEL_NAMES[level]}: `), text);
}

export const errorLines = lines => lines.map(line => message("error", line));

// Why a control's last action failed.
export function refusal(id) {
  const ownKey = `${state.study.name}, "${id}": `; // beside its field, that goes without saying
  const lines = state.refusals[id]?.map(line => line.replace(ownKey, ""));
  return lines && h("div", { id: `${id}-refusal`, role: "alert" }, errorLines(lines));
}

// Errors and alarms always show. Warnings do while they are few, and routine notes on request.
export function problemList(id, problems) {
  const MOST_WARNINGS_SHOWN = 2;
  const written = (...levels) =>
    problems.filter(({ level }) => levels.includes(level)).map(({ level, text }) => message(level, text));
  const warnings = written("warning");
  const further = warnings.splice(MOST_WARNINGS_SHOWN);
  const notes = written("routine");
  const counts = [further.length && plural(further.length, "more warning"), notes.length && plural(notes.length, "note")];
  const summary = counts.filter(Boolean).join(" and ");
  return [written("error", "alarm"), warnings, summary && folded(`${id}-notes`, summary, [further, notes])];
}

export function folded(id, summary, content, { open = false } = {}) {
  return h("details", { id, open }, h("summary", {}, summary), content);
}

export function button(id, label, onclick, { kind = "", ...props } = {}) {
  // A button that is disabled would lose the keyboard's focus.
  const isBusy = state.busy.has(id);
  const busy = { "aria-busy": isBusy && "true", onclick: isBusy ? null : onclick };
  return h("button", { id, type: "button", class: kind, ...busy, ...props }, label);
}

export const working = text => h("p.working", { role: "status" }, text);

export function labelled(id, label, control, hint) {
  const small = hint && h("small", { id: `${id}-hint` }, hint);
  if (hint) control.props["aria-describedby"] = `${id}-hint`;
  return h("div.field", { key: id }, h("label", { for: id }, label), control, small, refusal(id));
}

// `options` are pairs of a value and its label. A value that none of them has is offered too.
export function choice(id, options, value, onchoose, props = {}) {
  const chosen = String(value ?? "");
  const offered = options.some(([option]) => String(option ?? "") === chosen) ? options : [...options, [value, chosen]];
  const onchange = event => onchoose(offered[event.target.selectedIndex][0]);
  // While a choice is being saved, the list goes on showing it.
  const shown = state.busy.has(id) ? document.getElementById(id)?.value : chosen;
  const items = offered.map(([option, label]) => h("option", { key: String(option ?? ""), value: option ?? "" }, label));
  return h("select", { id, value: shown, onchange, ...props }, items);
}

// Text that is no number is passed on as it is, for the server to explain. So is 1,000, whose comma may be either mark.
export function typedNumber(text) {
  const number = Number(text.trim().replace(/^−/, "-").replace(/,(?!\d{3}$)/, "."));
  return text.trim() === "" ? null : Number.isFinite(number) ? number : text;
}

export function textBox(id, value, onenter, props = {}) {
  const onchange = event => onenter(event.target.value);
  const invalid = id in state.refusals && "true";
  return h("input", { id, type: "text", value, onchange, autocomplete: "off", "aria-invalid": invalid, ...props });
}

// The next three each edit one key. `changes` may add what must change with it. A blank restores the default.

export function numberField(key, label, { hint, placeholder = defaultOf(key), changes = only(key) } = {}) {
  const box = textBox(key, stated(key), text => edit(key, changes(typedNumber(text))), { placeholder, inputmode: "decimal" });
  return labelled(key, label, box, hint);
}

export function textField(key, label, { hint, placeholder, changes = only(key) } = {}) {
  const box = textBox(key, stated(key), text => edit(key, changes(text.trim() || null)), { placeholder });
  return labelled(key, label, box, hint);
}

export function choiceField(key, label, options, { hint, changes = only(key) } = {}) {
  const list = choice(key, options, stated(key) ?? defaultOf(key), value => edit(key, changes(value)));
  return labelled(key, label, list, hint);
}

const only = key => value => ({ [key]: value });

export const fieldRow = (...fields) => h("div.fields", {}, fields);

// Buttons of which one is pressed. `options` are pairs of a value and its label.
export function switcher(id, label, options, value, onchoose) {
  const buttons = options.map(([option, text]) =>
    button(`${id}-${option}`, text, () => onchoose(option), { "aria-pressed": String(option === value) }),
  );
  return h("div.switcher", { id, role: "group", "aria-label": label }, buttons);
}

export function table(headers, rows, props = {}) {
  const head = h("tr", {}, headers.map(header => h("th", { scope: "col" }, header)));
  return h("table", props, h("thead", {}, head), h("tbody", {}, rows));
}

export function heading(title, introduction) {
  return [h("h1", { id: "screen-title", tabindex: "-1" }, title), introduction && h("p.introduction", {}, introduction)];
}

export const stepLink = (screen, text, kind = "") => h("a", { href: `#${screen}`, class: kind }, text);
export const nextStep = (screen, title) => h("p.next", {}, stepLink(screen, `Next: ${title}`, "button primary"));
