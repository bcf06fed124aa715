// The report's map: it keeps what the reader has chosen, and ties the controls in map.html to the layers and panels.
const byId = id => document.getElementById(id);

class ReportMap {
  #data;
  #base;
  #shown;
  #drawings; // the layers that are painted from `#shown`
  #hazard;
  #tiles;

  constructor(data) {
    this.#data = data;
    this.#shown = { day: 0, scale: 0, bridge: null };
    // On a touch screen one finger scrolls the page, and two move the map.
    const dragging = !matchMedia("(pointer: coarse)").matches;
    this.#base = new BaseMap(byId("map"), data.base, { maxZoom: 18, dragging });
    // Facilities are few, so a name that hides one is as bad as one that hides two bridges.
    this.#base.marks = [...data.bridges.at, ...data.facilities, ...data.facilities];
    this.#base.fit(data.views.damage ?? data.views.all);
    this.#makeLayers();
    this.#offerLayers();
    this.#offerScalesAndDays();
    this.#offerViews();
    this.#listenToPointer();
    this.#fitPaperWhenPrinted();
    this.#refresh();
  }

  // A bridge's position in pixels from the corner of the map.
  where(id) {
    const { at, ids } = this.#data.bridges;
    const { x, y } = this.#pixel(at[ids.indexOf(id)]);
    return [x, y];
  }

  // Go to a bridge and open its card.
  visit(id) {
    const { at, ids } = this.#data.bridges;
    const k = ids.indexOf(id);
    if (k < 0) return;
    const { map } = this.#base;
    const zoom = Math.max(map.getZoom(), this.#zoomOfAll() + 2);
    map.setView(this.#base.latLng(at[k]), zoom, { animate: false });
    this.#choose(k);
    byId("map").scrollIntoView({ block: "center" });
  }

  #pixel(point) {
    return this.#base.map.latLngToContainerPoint(this.#base.latLng(point));
  }

  #bounds(corners) {
    return L.latLngBounds(corners.map(corner => this.#base.latLng(corner)));
  }

  #zoomOfAll() {
    return this.#base.map.getBoundsZoom(this.#bounds(this.#data.views.all));
  }

  #makeLayers() {
    const data = this.#data;
    const shown = this.#shown;
    const base = this.#base;
    const { map } = base;
    const { land, water } = BaseMap.PANES;
    map.createPane("zones").style.zIndex = land + 1;
    // A flood is drawn over the usual water, and any other hazard beneath it.
    map.createPane("hazard").style.zIndex = data.hazard?.isWater ? water + 1 : water - 1;

    const closeness = () => map.getZoomScale(map.getZoom(), this.#zoomOfAll());
    this.#drawings = {
      zones: base.drawing((pen, view) => drawZones(pen, view, data.zones), { pane: "zones" }),
      lines: base.drawing((pen, view) => drawLines(pen, view, data, shown), { pane: "lines" }),
      marks: base.drawing((pen, view) => drawMarks(pen, view, data, shown, closeness()), { pane: "markerPane" }),
    };
    this.#hazard = data.hazard && L.imageOverlay(data.hazard.src, this.#bounds(data.hazard.corners), { pane: "hazard" });
    this.#tiles = data.tiles ? L.tileLayer(data.tiles) : null;
  }

  #offerLayers() {
    const data = this.#data;
    const isOffered = { ...data, before: data.traffic, names: data.base.places.length };
    const boxes = {};
    for (const box of byId("layers").querySelectorAll("input")) {
      if (isOffered[box.name]) boxes[box.name] = box;
      else box.parentElement.remove();
    }
    const readBoxes = () => {
      for (const [name, box] of Object.entries(boxes)) this.#shown[name] = box.checked;
    };
    readBoxes();
    byId("layers").addEventListener("change", ({ target }) => {
      // The time before the event is a view of the traffic, so the two boxes go together.
      if (target === boxes.before && target.checked) boxes.traffic.checked = true;
      if (target === boxes.traffic && !target.checked) boxes.before.checked = false;
      readBoxes();
      this.#refresh();
    });
  }

  #offerScalesAndDays() {
    const { bridges, days } = this.#data;
    for (const { label } of bridges.scales) addElement(byId("scale"), "option", label);
    byId("scale").addEventListener("change", ({ target }) => {
      this.#shown.scale = target.selectedIndex;
      this.#refresh();
    });
    byId("time").hidden = !days.length;
    byId("day").max = days.length - 1;
    byId("day").addEventListener("input", ({ target }) => {
      this.#shown.day = target.valueAsNumber;
      this.#refresh();
    });
  }

  #offerViews() {
    const { all, damage } = this.#data.views;
    const buttons = L.control({ position: "topleft" });
    buttons.onAdd = () => byId("views");
    buttons.addTo(this.#base.map);
    L.DomEvent.disableClickPropagation(byId("views"));
    byId("home").addEventListener("click", () => this.#base.fit(all));
    byId("damage").addEventListener("click", () => this.#base.fit(damage));
    byId("damage").hidden = !damage;
  }

  #listenToPointer() {
    const REACH_PIXELS = 16;
    this.#base.map.on("click", ({ containerPoint }) => {
      const distances = this.#data.bridges.at.map(point => this.#pixel(point).distanceTo(containerPoint));
      const least = distances.reduce((a, b) => Math.min(a, b));
      this.#choose(least < REACH_PIXELS ? distances.indexOf(least) : null);
    });
    byId("close").addEventListener("click", () => this.#choose(null));
    // A bare wheel scrolls the page, so Leaflet must not see it. A pinch on a touchpad arrives as the wheel with Ctrl.
    const keepFromMap = event => event.ctrlKey || event.stopPropagation();
    byId("atlas").addEventListener("wheel", keepFromMap, { capture: true, passive: true });
  }

  // On paper the map keeps its size and its drawing, and page.css shrinks it to fit.
  #fitPaperWhenPrinted() {
    addEventListener("beforeprint", () => {
      const { style, clientWidth, clientHeight } = byId("map");
      style.setProperty("--screen-width", clientWidth);
      style.setProperty("--screen-height", clientHeight);
    });
  }

  // Ring a bridge and open its card, or with null close it.
  #choose(k) {
    this.#shown.bridge = k;
    byId("card").hidden = k === null;
    if (k !== null) fillCard(byId("facts"), this.#data, k);
    this.#drawings.marks.redraw();
  }

  #refresh() {
    const shown = this.#shown;
    const { map, background, names } = this.#base;
    const { zones, lines, marks } = this.#drawings;
    for (const drawing of [lines, marks]) drawing.redraw();
    const layers = [
      [this.#tiles, shown.tiles],
      [background, !shown.tiles],
      [zones, shown.zones],
      [this.#hazard, shown.hazard],
      [lines, true],
      [marks, true],
      [names, shown.names],
    ];
    for (const [layer, isOn] of layers) {
      if (isOn) map.addLayer(layer);
      else layer?.remove();
    }
    this.#hazard?.setOpacity(shown.zones || shown.tiles ? 0.55 : 0.85);
    byId("today").textContent = shown.before ? "Before" : `Day ${this.#data.days[shown.day]}`;
    fillLegend(byId("legend"), this.#data, shown);
  }
}

window.atlas = new ReportMap(JSON.parse(byId("atlas-data").textContent));
