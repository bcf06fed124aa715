// A Leaflet map with land, water and place names, for the report and the workbench. `base_map.py` writes its data.
// Positions are [x, y] in the steps of a MercatorFrame. A path is [x, y, dx, dy, ...]: a point, and the moves from it.
// Users' text is only drawn on canvases, so it is never read as HTML.
"use strict";

// A canvas that Leaflet moves with the map. Whenever the view settles, `draw(pen, view)` paints it afresh.
// One of these holds thousands of shapes, each of which would be slow as a Leaflet layer of its own.
const DrawingLayer = L.Renderer.extend({
  initialize(frame, draw, options) {
    L.Renderer.prototype.initialize.call(this, options);
    this._frame = frame;
    this._draw = draw;
  },

  redraw() {
    if (this._map) this._reset();
  },

  _initContainer() {
    this._container = L.DomUtil.create("canvas", "drawing");
  },

  _destroyContainer() {
    this._container.remove();
    delete this._container;
  },

  _update() {
    if (this._map._animatingZoom && this._bounds) return;
    L.Renderer.prototype._update.call(this);
    const canvas = this._container;
    const size = this._bounds.getSize();
    L.DomUtil.setPosition(canvas, this._bounds.min);
    canvas.width = size.x * devicePixelRatio;
    canvas.height = size.y * devicePixelRatio;
    canvas.style.width = `${size.x}px`;
    canvas.style.height = `${size.y}px`;

    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    const corner = this._bounds.min.add(this._map.getPixelOrigin());
    this._draw(pen, new CanvasView(this._frame, this._map.getZoom(), corner, size));
  },
});

// Where the frame's steps fall on a canvas, whose `corner` is in Leaflet's pixels from the corner of the world.
class CanvasView {
  constructor(frame, zoom, corner, size) {
    const worldPixels = L.CRS.EPSG3857.scale(zoom);
    this.pixelsPerStep = frame.step * worldPixels;
    this.left = frame.origin[0] * worldPixels - corner.x;
    this.top = frame.origin[1] * worldPixels - corner.y;
    this.width = size.x;
    this.height = size.y;
  }

  pixel([x, y]) {
    return [this.left + x * this.pixelsPerStep, this.top + y * this.pixelsPerStep];
  }

  // Add a path to the pen's, unless it lies wholly beyond one edge of the canvas.
  trace(pen, path) {
    if (!this.#mayShow(path)) return;
    let [x, y] = this.pixel(path);
    pen.moveTo(x, y);
    for (let i = 2; i < path.length; i += 2) {
      x += path[i] * this.pixelsPerStep;
      y += path[i + 1] * this.pixelsPerStep;
      pen.lineTo(x, y);
    }
  }

  // `style` has Leaflet's keys: color, weight, opacity and dashArray.
  stroke(pen, paths, { color = "#8793a0", weight = 1, opacity = 1, dashArray = "" }) {
    const PATHS_PER_STROKE = 200; // browsers are slow to stroke one huge path
    pen.save();
    Object.assign(pen, { strokeStyle: color, lineWidth: weight, globalAlpha: opacity });
    pen.setLineDash(dashArray.split(/[ ,]+/).filter(Boolean).map(Number));
    for (let first = 0; first < paths.length; first += PATHS_PER_STROKE) {
      pen.beginPath();
      for (const path of paths.slice(first, first + PATHS_PER_STROKE)) this.trace(pen, path);
      pen.stroke();
    }
    pen.restore();
  }

  fill(pen, rings, colour) {
    pen.beginPath();
    for (const ring of rings) this.trace(pen, ring);
    pen.fillStyle = colour;
    pen.fill();
  }

  #mayShow(path) {
    let [x, y] = path;
    let [west, east, north, south] = [x, x, y, y];
    for (let i = 2; i < path.length; i += 2) {
      x += path[i];
      y += path[i + 1];
      west = Math.min(west, x);
      east = Math.max(east, x);
      north = Math.min(north, y);
      south = Math.max(south, y);
    }
    const [left, top] = this.pixel([west, north]);
    const [right, bottom] = this.pixel([east, south]);
    return right >= 0 && left <= this.width && bottom >= 0 && top <= this.height;
  }
}

class BaseMap {
  // The z-index of each pane. Leaflet has its tiles at 200, overlays at 400, markers at 600 and tooltips at 650.
  static PANES = { land: 210, water: 250, lines: 350, names: 620 };
  static MOST_NAMES = 25;
  static LINE = 12; // the height of a name, in pixels

  // Points that place names move away from, such as the bridges.
  marks = [];
  #base;
  #fitted = null; // what `fit` was last given, until the view is moved

  // `options` are those of L.map.
  constructor(element, base, options = {}) {
    this.#base = base;
    element.classList.add("base-map");
    const ours = { zoomSnap: 0.1, minZoom: 1, maxZoom: 21, attributionControl: false, trackResize: false };
    this.map = L.map(element, { ...ours, ...options });
    for (const [name, zIndex] of Object.entries(BaseMap.PANES)) this.map.createPane(name).style.zIndex = zIndex;
    this.fit([[0, 0], base.frame.size]);
    this.map.on("movestart", () => (this.#fitted = null));

    const land = this.drawing((pen, view) => view.fill(pen, base.land, base.colours.land), { pane: "land" });
    const water = this.drawing((pen, view) => this.#drawOutsideAndWater(pen, view), { pane: "water" });
    this.background = L.layerGroup([land, water]).addTo(this.map);
    this.names = this.drawing((pen, view) => this.#drawNames(pen, view), { pane: "names", padding: 0 });
    this.names.addTo(this.map);

    L.control.scale({ imperial: false, maxWidth: 120 }).addTo(this.map);
    const credits = L.control.attribution({ prefix: false }).addTo(this.map);
    if (base.isOsm) credits.addAttribution("© OpenStreetMap contributors");

    new ResizeObserver(() => this.#resize()).observe(element);
  }

  // East of the antimeridian, longitudes go on past 180°, so that a region across it stays whole.
  latLng([x, y]) {
    const { origin, step } = this.#base.frame;
    const inWorld = L.point(origin[0] + x * step, origin[1] + y * step);
    return this.map.unproject(inWorld.multiplyBy(L.CRS.EPSG3857.scale(0)), 0);
  }

  latLngs(path) {
    const latLngs = [];
    let [x, y] = [0, 0];
    for (let i = 0; i < path.length; i += 2) {
      x += path[i];
      y += path[i + 1];
      latLngs.push(this.latLng([x, y]));
    }
    return latLngs;
  }

  // A layer that `draw(pen, view)` paints. It takes no clicks. Call its `redraw` when what it shows has changed.
  drawing(draw, options) {
    return new DrawingLayer(this.#base.frame, draw, options);
  }

  // A layer of many lines in one style. It lies beneath Leaflet's own shapes, unless the style names a `pane`.
  lines(paths, style = {}) {
    return this.drawing((pen, view) => view.stroke(pen, paths, style), { pane: style.pane ?? "lines" });
  }

  // Fill the map with some points, but show at least `leastMetres` across. This holds through changes of size.
  fit(points, leastMetres = 150) {
    if (!points.length) return;
    const bounds = L.latLngBounds(points.map(point => this.latLng(point)));
    bounds.extend(bounds.getCenter().toBounds(leastMetres));
    const size = this.map.getSize();
    if (size.x && size.y) this.map.fitBounds(bounds.pad(0.05), { animate: false });
    else this.map.setView(bounds.getCenter(), this.map.getMinZoom(), { animate: false });
    this.#fitted = { points, leastMetres };
  }

  #resize() {
    const { clientWidth, clientHeight } = this.map.getContainer();
    if (!clientWidth || this.map.getSize().equals([clientWidth, clientHeight])) return;
    const fitted = this.#fitted;
    this.map.invalidateSize({ animate: false });
    if (fitted) this.fit(fitted.points, fitted.leastMetres);
  }

  #drawOutsideAndWater(pen, view) {
    const { land, water, waterways, colours } = this.#base;
    if (land.length) {
      pen.beginPath();
      pen.rect(0, 0, view.width, view.height);
      for (const ring of land) view.trace(pen, ring);
      pen.fillStyle = colours.outside;
      pen.globalAlpha = 0.85; // a hazard beyond the zones still shows through
      pen.fill("evenodd");
      pen.globalAlpha = 1;
      view.stroke(pen, land, { color: "#a9b7c4", weight: 0.6 });
    }
    view.fill(pen, water, colours.water);
    view.stroke(pen, waterways, { color: colours.water, weight: 1.5 });
  }

  // The main places come first. A name that would touch another, or the map's edge, waits for another view.
  #drawNames(pen, view) {
    const EDGE = 32;
    const GAP = { x: 24, y: 36 };
    pen.font = "600 12px system-ui, sans-serif";
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    Object.assign(pen, { fillStyle: "#1d2733", strokeStyle: "#fffe", lineWidth: 3.5 });
    const marks = this.marks.map(mark => view.pixel(mark));
    const written = [];
    for (const [name, at] of this.#base.places) {
      const [x, y] = view.pixel(at);
      if (x < 0 || x > view.width || y < EDGE || y > view.height - EDGE) continue;
      const halfWidth = pen.measureText(name).width / 2;
      const isInside = spot => halfWidth < spot.x && spot.x < view.width - halfWidth;
      const touches = (spot, other) =>
        Math.abs(other.x - spot.x) < other.halfWidth + halfWidth + GAP.x && Math.abs(other.y - spot.y) < GAP.y;
      const isFree = spot => isInside(spot) && !written.some(other => touches(spot, other));
      const spots = BaseMap.#spotsAround(x, y, halfWidth).filter(isFree);
      if (!spots.length) continue;
      const spot = BaseMap.#clearest(spots, marks);
      pen.strokeText(name, spot.x, spot.y);
      pen.fillText(name, spot.x, spot.y);
      written.push(spot);
      if (written.length === BaseMap.MOST_NAMES) break;
    }
  }

  // Where the middle of a place's name may go, the best first: above it, below it, or to either side.
  static #spotsAround(x, y, halfWidth) {
    const { LINE } = BaseMap;
    const aboveAndBelow = [-1, 1, -2, 2].map(lines => ({ x, y: y + lines * LINE, halfWidth }));
    const beside = [1, -1].map(side => ({ x: x + side * (halfWidth + LINE), y, halfWidth }));
    return [...aboveAndBelow, ...beside];
  }

  // The spot in which a name hides the fewest marks.
  static #clearest(spots, marks) {
    const { LINE } = BaseMap;
    const hides = (spot, [x, y]) => Math.abs(x - spot.x) < spot.halfWidth + LINE / 2 && Math.abs(y - spot.y) < LINE;
    const hidden = spots.map(spot => marks.filter(mark => hides(spot, mark)).length);
    return spots[hidden.indexOf(Math.min(...hidden))];
  }
}
