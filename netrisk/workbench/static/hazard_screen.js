// Step 3: the event. It is a fault that is drawn, a ShakeMap, or a flood.
import { heading, nextStep, problemList, switcher, working } from "./controls.js";
import { h } from "./dom.js";
import { faultForm, faultScene, shakeMapForm } from "./earthquake_forms.js";
import { floodForm } from "./flood_form.js";
import { COLOURS, RAMP, shade } from "./map_pane.js";
import { check, problemsOf, show, stated } from "./store.js";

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
    const others = studyEvents().filter(([, form]) => form !== kind()).map(([, , name]) => name);
    const fate = others.length < studyEvents().length ? "The study also has" : "A new event here replaces the study's own, which is";
    return [
      heading("Hazard", "Describe the event to simulate."),
      switcher("kind", "Kind of event", options, kind(), choose),
      others.length > 0 && h("p.notice", {}, `${fate} ${others.join(" and ")}.`),
      h("div", { key: kind() }, KINDS[kind()].form()),
      check.isFresh ? problemList("hazard", problemsOf("hazard")) : working("Checking…"),
      nextStep("run", "Run"),
    ];
  },
  scene() {
    const hazard = check.isFresh && check.value?.hazard;
    const shares = hazard?.shares;
    return {
      markOf: (_, index) => (Number.isFinite(shares?.[index]) ? { colour: shade(shares[index]), rank: shares[index] } : { colour: COLOURS.quiet }),
      draw: (pen, view) => view.stroke(pen, hazard?.outline ?? [], { color: COLOURS.ink, weight: 2, dashArray: "6 4" }),
      legend: shares
        ? [[`linear-gradient(90deg, ${RAMP})`, `${hazard.title} at the bridges: ${hazard.range}`, "ramp"]]
        : [[COLOURS.quiet, "Bridge"]],
      ...(kind() === "fault" && faultScene()),
    };
  },
  reset: () => (chosenKind = null),
};
