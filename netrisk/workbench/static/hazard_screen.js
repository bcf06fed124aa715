// Step 3: the event. It is a fault that is drawn, a ShakeMap, or a flood.
import { heading, messages, nextStep, notice, problemList, switcher } from "./controls.js";
import { h } from "./dom.js";
import { faultForm, faultScene, shakeMapForm } from "./earthquake_forms.js";
import { floodForm } from "./flood_form.js";
import { COLOURS, rampKey, shade } from "./map_pane.js";
import { check, isGrave, problemsOf, show, stated } from "./store.js";

const KINDS = {
  fault: { label: "Draw a fault", form: faultForm },
  shakemap: { label: "ShakeMap", form: shakeMapForm },
  flood: { label: "Flood", form: floodForm },
};
// Every event that a study can describe: its key, the form that edits it, and its name.
const EVENTS = [
  ["earthquake.shakemap", "shakemap", "a ShakeMap"],
  ["earthquake.trace", "fault", "a fault"],
  ["earthquake.epicentre", "fault", "an epicentre"],
  ["earthquake.epicenter", "fault", "an epicentre"],
  ["earthquake.segments", null, "a rupture in segments"],
  ["earthquake.fault", null, "a fault of a GIS layer"],
  ["earthquake.rupture", null, "a rupture from a file"],
  ["earthquake.rasters", null, "rasters of shaking"],
  ["flood", "flood", "a flood"],
  ["surge", null, "a storm surge"],
];

let chosenKind = null;
const studyEvents = () => EVENTS.filter(([key]) => stated(key) !== undefined);
const kind = () => chosenKind ?? studyEvents().find(([, form]) => form)?.[1] ?? "fault";

// What the study has that this form does not show, and what an edit here would do to it.
function otherEvents() {
  const others = studyEvents().filter(([, form]) => form !== kind());
  const names = others.map(([, , name]) => name).join(" and ");
  if (others.length < studyEvents().length) return names && notice(`The study also has ${names}.`);
  const lost = [names, kind() === "flood" && stated("damage") && "the inspections"].filter(Boolean).join(", and ");
  return lost && notice(`A new event here replaces what the study has: ${lost}.`);
}

function otherPurpose() {
  if (stated("damage") && !studyEvents().length)
    return notice("With no event, a run takes the study's known damage alone.");
  const isLongTerm = stated("lifecycle") || stated("sources");
  return (
    isLongTerm && notice("This study looks at many years, which has no screen here. The Run step simulates one event.")
  );
}

export const hazardScreen = {
  id: "hazard",
  title: "Hazard",
  sections: ["hazard"],
  panel() {
    const options = Object.entries(KINDS).map(([name, { label }]) => [name, label]);
    const choose = name => {
      chosenKind = name;
      show();
    };
    const problems = problemsOf("hazard");
    const freshness = { class: check.isFresh ? "" : "stale" };
    return [
      heading("Hazard", "Describe the event to simulate."),
      switcher("kind", "Kind of event", options, kind(), choose),
      otherEvents(),
      otherPurpose(),
      h("div", { key: "grave", ...freshness }, messages(problems.filter(isGrave))),
      h("div", { key: kind() }, KINDS[kind()].form()),
      h(
        "div",
        { key: "lesser", ...freshness },
        problemList(
          "hazard",
          problems.filter(problem => !isGrave(problem)),
        ),
      ),
      nextStep("run", "Run"),
    ];
  },
  scene() {
    const hazard = check.isFresh && check.value?.hazard;
    const shares = hazard?.shares;
    return {
      markOf: (_, index) =>
        Number.isFinite(shares?.[index])
          ? { colour: shade(shares[index]), rank: shares[index] }
          : { colour: COLOURS.quiet },
      draw: (pen, view) => view.stroke(pen, hazard?.outline ?? [], { color: COLOURS.ink, weight: 2, dashArray: "6 4" }),
      legend: shares ? [rampKey(`${hazard.title} at the bridges: ${hazard.range}`)] : [[COLOURS.quiet, "Bridge"]],
      ...(kind() === "fault" && faultScene()),
    };
  },
  reset: () => (chosenKind = null),
};
