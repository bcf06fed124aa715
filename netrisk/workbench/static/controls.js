// The controls and messages that every screen uses.
import { byId, h } from "./dom.js";
import { defaultOf, edit, isGrave, state, stated } from "./store.js";
import { plural } from "./wording.js";

const LEVEL_NAMES = { error: "Error", alarm: "Alarm", warning: "Warning", routine: "Note" };

export function message(level, text) {
  return h("p.message", { class: level }, h("strong", {}, `${LEVEL_NAMES[level]}: `), text);
}

export const messages = problems => problems.map(({ level, text }) => message(level, text));
export const notice = (...content) => h("p.notice", {}, content);
export const errorLines = lines => lines.map(line => message("error", line));

// Why a control's last action failed.
export function refusal(id) {
  const ownKey = `${state.study.name}, "${id}": `; // beside its field, that goes without saying
  if (state.refusals[id]?.screen !== state.screen) return null;
  const lines = state.refusals[id].lines.map(line => line.replace(ownKey, ""));
  return h("div", { id: `${id}-refusal`, role: "alert" }, errorLines(lines));
}

// Errors and alarms always show. Warnings do while they are few, and routine notes on request.
export function problemList(id, problems) {
  const MOST_WARNINGS_SHOWN = 2;
  const written = level => messages(problems.filter(problem => problem.level === level));
  const warnings = written("warning");
  const further = warnings.splice(MOST_WARNINGS_SHOWN);
  const notes = written("routine");
  const counts = [
    further.length && plural(further.length, "more warning"),
    notes.length && plural(notes.length, "note"),
  ];
  const summary = counts.filter(Boolean).join(" and ");
  return [messages(problems.filter(isGrave)), warnings, summary && folded(`${id}-notes`, summary, [further, notes])];
}

export function folded(id, summary, content, { open = false } = {}) {
  return h("details", { id, open }, h("summary", {}, summary), content);
}

// The first click often puts another thing under the pointer, which the second of a double click must not act on.
export const isSecondClick = event => event.detail > 1;

export function button(id, label, action, { kind = "", isRepeatable = false, ...props } = {}) {
  // A button that is disabled would lose the keyboard's focus.
  const isBusy = state.busy.has(id);
  const onclick = event => !isBusy && (isRepeatable || !isSecondClick(event)) && action();
  return h("button", { id, type: "button", class: kind, "aria-busy": isBusy && "true", onclick, ...props }, label);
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
  const shown = state.busy.has(id) ? byId(id)?.value : chosen;
  const items = offered.map(([option, label]) =>
    h("option", { key: String(option ?? ""), value: option ?? "" }, label),
  );
  return h("select", { id, value: shown, onchange, ...props }, items);
}

// Text that is no number is passed on as it is, for the server to explain. So is 1,000, whose comma may be either mark.
export function typedNumber(text) {
  const number = Number(
    text
      .trim()
      .replace(/^−/, "-")
      .replace(/,(?!\d{3}$)/, "."),
  );
  return text.trim() === "" ? null : Number.isFinite(number) ? number : text;
}

export function textBox(id, value, onenter, props = {}) {
  const onchange = event => onenter(event.target.value);
  const invalid = id in state.refusals && "true";
  return h("input", { id, type: "text", value, onchange, autocomplete: "off", "aria-invalid": invalid, ...props });
}

// The next three each edit one key. A blank restores the default.

export function numberField(key, label, { hint, placeholder = defaultOf(key) } = {}) {
  // Some keys may hold a table in place of one number.
  const written = value =>
    value instanceof Object
      ? Object.entries(value)
          .map(entry => entry.join(" = "))
          .join(", ")
      : value;
  const enter = text => edit(key, { [key]: typedNumber(text) });
  const box = textBox(key, written(stated(key)), enter, { placeholder: written(placeholder), inputmode: "decimal" });
  return labelled(key, label, box, hint);
}

// `changes` may add what must change with it.
export function textField(key, label, { hint, placeholder, changes = text => ({ [key]: text }) } = {}) {
  const box = textBox(key, stated(key), text => edit(key, changes(text.trim() || null)), { placeholder });
  return labelled(key, label, box, hint);
}

export function choiceField(key, label, options) {
  const list = choice(key, options, stated(key) ?? defaultOf(key), value => edit(key, { [key]: value }));
  return labelled(key, label, list);
}

export const fieldRow = (...fields) => h("div.fields", {}, fields);

// Buttons of which one is pressed. `options` are pairs of a value and its label.
export function switcher(id, label, options, value, onchoose) {
  const buttons = options.map(([option, text]) =>
    button(`${id}-${option}`, text, () => onchoose(option), { "aria-pressed": String(option === value) }),
  );
  return h("div.switcher", { id, role: "group", "aria-label": label }, buttons);
}

export function table(headers, rows, props = {}) {
  const head = h(
    "tr",
    {},
    headers.map(header => h("th", { scope: "col" }, header)),
  );
  return h("table", props, h("thead", {}, head), h("tbody", {}, rows));
}

export function heading(title, introduction) {
  return [
    h("h1", { id: "screen-title", tabindex: "-1" }, title),
    introduction && h("p.introduction", {}, introduction),
  ];
}

// Start the reader and the keyboard at the top of a new panel.
export function showTitle() {
  byId("panel").scrollTop = 0;
  byId("screen-title").focus();
}

export const stepLink = (screen, text, kind = "") => h("a", { href: `#${screen}`, class: kind }, text);
export const needsNetwork = () =>
  h("p", {}, "This needs roads and bridges that can be read. See ", stepLink("data", "Data"), ".");
export const nextStep = (screen, title) => h("p.next", {}, stepLink(screen, `Next: ${title}`, "button primary"));
