// Lists of bridges, by which the keyboard can do whatever a click on the map does.
import { isSecondClick, labelled } from "./controls.js";
import { byId, h } from "./dom.js";
import { bridges, show } from "./store.js";
import { bridgeFacts, bridgeName, busiestFirst, count } from "./wording.js";

const MOST_FOUND = 6;
const typed = {}; // by the id of a search box

// A bridge as a button. `beside` stands at its right.
export function bridgeButton(id, bridge, onchoose, beside) {
  const text = h("span", {}, h("span.name", {}, bridgeName(bridge)), h("small", {}, bridgeFacts(bridge)));
  const onclick = event => !isSecondClick(event) && onchoose(bridge);
  const props = { id: `${id}-${encodeURIComponent(bridge.id)}`, type: "button", onclick };
  return h("li", { key: bridge.id }, h("button", props, text, beside));
}

// A box that finds bridges by their words.
export function bridgeSearch(id, label, onchoose) {
  const words = (typed[id] ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  const fits = bridge => {
    const text = [bridge.id, bridge.name, bridge.carries, bridge.crosses].join(" ").toLowerCase();
    return words.every(word => text.includes(word));
  };
  const isExact = bridge => bridge.id.toLowerCase() === words.join(" ");
  const found = words.length ? bridges().filter(fits) : [];
  found.sort((one, other) => isExact(other) - isExact(one) || busiestFirst(one, other));
  const type = text => {
    typed[id] = text;
    show();
  };
  const choose = bridge => {
    type("");
    byId(id).focus();
    onchoose(bridge);
  };
  const box = h("input", {
    id,
    type: "search",
    value: typed[id],
    placeholder: "Its name, road or id",
    autocomplete: "off",
    oninput: event => type(event.target.value),
    onkeydown: event => event.key === "Enter" && found.length > 0 && choose(found[0]),
  });
  const tally =
    found.length > MOST_FOUND ? `The ${MOST_FOUND} busiest of ${count(found.length)}. Enter takes the first.` : "";
  return h(
    "div.search",
    {},
    labelled(id, label, box),
    h(
      "ul.bridges",
      {},
      found.slice(0, MOST_FOUND).map(bridge => bridgeButton(`${id}-found`, bridge, choose)),
    ),
    h("small", { role: "status" }, words.length && !found.length ? "No bridge has those words." : tally),
  );
}
