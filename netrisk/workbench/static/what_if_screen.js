// Step 5: closing bridges, and entering inspections.
import { closuresPanel, closuresScene } from "./closures.js";
import { heading, needsNetwork, switcher, working } from "./controls.js";
import { h } from "./dom.js";
import { inspectionsPanel, inspectionsScene, resetInspections } from "./inspections.js";
import { check, hasNetwork, show } from "./store.js";

const MODES = {
  closures: { label: "Close bridges", panel: closuresPanel, scene: closuresScene },
  inspections: { label: "Enter inspections", panel: inspectionsPanel, scene: inspectionsScene },
};

let mode = "closures";

export const whatIfScreen = {
  id: "what-if",
  title: "What if",
  sections: ["damage"],
  panel() {
    if (!hasNetwork()) return [heading("What if"), check.isFresh ? needsNetwork() : working("Reading your files…")];
    const options = Object.entries(MODES).map(([name, { label }]) => [name, label]);
    const choose = name => {
      mode = name;
      show();
    };
    return [
      heading("What if"),
      switcher("mode", "Question", options, mode, choose),
      h("div", { key: mode }, MODES[mode].panel()),
    ];
  },
  scene: () => (hasNetwork() ? MODES[mode].scene() : { markOf: () => null }),
  reset: resetInspections,
};
