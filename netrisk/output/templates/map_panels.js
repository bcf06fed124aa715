// The map's legend, and the card that tells of one bridge. Users' text is only ever set as textContent.
function addElement(parent, tag, text = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  return parent.appendChild(element);
}

function fillLegend(legend, data, shown) {
  const { base } = data;
  legend.replaceChildren();
  addRamp(legend, bridgeRamp(data, shown));
  for (const layer of ["hazard", "traffic", "zones"]) {
    if (shown[layer]) addRamp(legend, data[layer]);
  }
  if (data.facilities.length) addElement(legend, "span", "✚ Facility");
  if (data.rupture.length) addElement(legend, "span", "━ Rupture");
  if (shown.roads) addElement(legend, "span", "Wider roads carry more trips.");
  if (!shown.tiles) {
    if (base.land.length) addSwatch(legend, base.colours.outside, base.labels.outside);
    if (base.water.length || base.waterways.length) addSwatch(legend, base.colours.water, base.labels.water);
  }
  if (data.views.damage) {
    const hint = addElement(legend, "span", "The map opens on most of the damage (◎). ⌂ shows every bridge.");
    hint.className = "screen-only";
  }
}

function bridgeRamp(data, shown) {
  const { label, ends } = data.bridges.scales[shown.scale];
  const showsClosures = shown.roads && !shown.traffic && data.roads.byDay[0].length > 0;
  const servesRoadsToo = showsClosures && shown.scale === 0 && data.days.length > 0;
  return { label: servesRoadsToo ? "Bridges and roads: chance of being closed" : label, ramp: data.ramp, ends };
}

function addRamp(legend, { label, ramp, ends }) {
  const key = addElement(legend, "div", label);
  addElement(key, "i").style.background = `linear-gradient(90deg, ${ramp})`;
  for (const end of ends) addElement(key, "small", end);
}

function addSwatch(legend, colour, label) {
  const key = addElement(legend, "span");
  addElement(key, "b").style.background = colour;
  key.append(label);
}

// `k` is the bridge's position in the lists of `bridges`.
function fillCard(card, { bridges, days }, k) {
  const FACTS_ABOVE_PLOTS = 5;
  card.replaceChildren();
  addElement(card, "h3", bridges.names[k] || bridges.ids[k]);
  addElement(card, "p", bridges.ids[k]);
  const facts = bridges.labels.map((label, i) => [label, bridges.facts[k][i]]).filter(([, fact]) => fact);
  addFacts(card, facts.slice(0, FACTS_ABOVE_PLOTS));
  if (bridges.byDay) {
    const shares = bridges.byDay.map(percents => percents[k] / 100);
    addPlot(card, "Chance of being closed, on the report days", `day ${days.at(-1)}`, [{ colour: ACCENT, shares }]);
  }
  const [dispersion, ...medians] = bridges.curves?.[k] ?? [];
  if (dispersion) addFragilityPlot(card, medians, dispersion);
  addFacts(card, facts.slice(FACTS_ABOVE_PLOTS));
}

function addFacts(card, facts) {
  const list = addElement(card, "dl");
  for (const [label, fact] of facts) {
    addElement(list, "dt", label);
    addElement(list, "dd", fact);
  }
}

function addFragilityPlot(card, medians, dispersion) {
  const COLOURS = ["#f2c14e", "#e8833a", "#c0364e", "#4a1259"];
  const TOP_G = 2;
  const INTERVALS = 60;
  const levels = Array.from({ length: INTERVALS + 1 }, (_, i) => (TOP_G * i) / INTERVALS);
  // JavaScript lacks the normal distribution. The logistic one of 1.702 z is within 0.01 of it.
  const chance = (level, median) => 1 / (1 + (median / level) ** (1.702 / dispersion));
  const curves = medians.map((median, state) => ({
    colour: COLOURS[state],
    shares: levels.map(level => chance(level, median)),
  }));
  addPlot(card, "Slight, moderate, extensive and complete damage", `${TOP_G} g`, curves);
}

// Each curve's shares are evenly spaced, from 0 to `lastLabel`. The canvas is shown at about half its size.
function addPlot(card, title, lastLabel, curves) {
  const PLOT = { left: 60, right: 510, top: 10, bottom: 170 };
  const LABELS_Y = 190;
  const xOf = share => PLOT.left + share * (PLOT.right - PLOT.left);
  const yOf = share => PLOT.bottom + share * (PLOT.top - PLOT.bottom);
  addElement(card, "h4", title);
  const canvas = Object.assign(addElement(card, "canvas"), { width: 520, height: 200 });
  const pen = canvas.getContext("2d");

  function drawCurve(shares, colour, width) {
    pen.beginPath();
    shares.forEach((share, i) => pen.lineTo(xOf(i / Math.max(shares.length - 1, 1)), yOf(share)));
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    pen.stroke();
  }

  for (const gridLine of [0, 0.5, 1]) drawCurve([gridLine, gridLine], "#e1e5ea", 2);
  for (const { shares, colour } of curves) drawCurve(shares, colour, 4);
  Object.assign(pen, { font: "20px system-ui", fillStyle: "#5b6775", textAlign: "right", textBaseline: "middle" });
  pen.fillText("100%", PLOT.left - 2, PLOT.top);
  pen.fillText("0%", PLOT.left - 2, PLOT.bottom);
  pen.fillText(lastLabel, PLOT.right, LABELS_Y);
  pen.textAlign = "left";
  pen.fillText("0", PLOT.left, LABELS_Y);
}
