"use strict";
// Medians by year with their bands, for the report and the app. A point is a year and then the COLUMNS.
class BandChart {
  static COLUMNS = { MEDIAN: 1, LOWER: 2, UPPER: 3, LIKELY_LOWER: 4, LIKELY_UPPER: 5 };
  static MARGIN = { left: 52, right: 20, top: 26, bottom: 28 };
  // The lighter band can run far above the likely range, so the axis stops at this multiple of that.
  static HEADROOM = 2;

  // `options` are its height and locale, and the readout's sentences for a line's `value` and for a `dot`.
  // With `likelyOnly`, the lighter band is left out.
  constructor(svg, readout, options) {
    Object.assign(this, { svg, readout, options, view: null });
    this.short = new Intl.NumberFormat(options.locale, { notation: "compact", maximumSignificantDigits: 3 });
    for (const name of ["pointermove", "pointerdown"]) svg.addEventListener(name, (event) => this.point(event));
    svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (this.view && step) this.show(this.view.year + step);
    });
  }

  static ticks(low, high, count) {
    const rough = (high - low) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].map((m) => m * power).find((size) => size >= rough);
    const found = [];
    for (let k = Math.ceil(low / step); k * step <= high; k++) found.push(k * step);
    return found;
  }

  add(tag, attributes, text) {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return this.svg.appendChild(element);
  }

  clear() {
    this.width = Math.min(this.svg.parentElement.clientWidth || 900, 900);
    this.view = null;
    this.svg.replaceChildren();
    this.svg.setAttribute("viewBox", `0 0 ${this.width} ${this.options.height}`);
  }

  // Draws the axes, and returns the scales. Unless `across` writes its ticks, the horizontal axis is of years.
  axes(low, high, top, unit, across) {
    const { left, right, top: above, bottom } = BandChart.MARGIN;
    const { height } = this.options;
    const x = (value) => left + ((value - low) / (high - low || 1)) * (this.width - left - right);
    const y = (value) => height - bottom - Math.min(value / top, 1) * (height - above - bottom);
    for (const value of BandChart.ticks(0, top, 6)) {
      this.add("line", { x1: x(low), x2: x(high), y1: y(value), y2: y(value), stroke: value ? "#e6e6e6" : "#555" });
      this.add("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, this.short.format(value));
    }
    const ticks = BandChart.ticks(low, across ? high : high + 0.1, this.width / 80);
    for (const value of across ? ticks : ticks.filter(Number.isInteger)) {
      this.add("text", { x: x(value), y: height - 8, "text-anchor": "middle" }, across ? across(value) : value);
    }
    this.add("text", { x: 0, y: 13 }, unit);
    return { x, y };
  }

  // A line that is `plain` has no bands. A dot is a year and a value, and then its bounds if it has any.
  draw(lines, dots = [], unit = "") {
    const { MEDIAN, LOWER, UPPER, LIKELY_LOWER, LIKELY_UPPER } = BandChart.COLUMNS;
    this.clear();
    const all = lines.flatMap((line) => line.points);
    if (!all.length && !dots.length) return;
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...[...all, ...dots].map((p) => p[0])));
    const highest = (column) => Math.max(...all.map((p) => p[column]), ...dots.map((p) => p[UPPER] ?? p[MEDIAN]), 1e-9);
    const { likelyOnly } = this.options;
    const top = 1.05 * Math.min(highest(UPPER), (likelyOnly ? 1 : BandChart.HEADROOM) * highest(LIKELY_UPPER));
    const bands = [...(likelyOnly ? [] : [[LOWER, UPPER, 0.08]]), [LIKELY_LOWER, LIKELY_UPPER, 0.24]];
    const { x, y } = this.axes(low, high, top, unit);
    for (const line of lines) {
      const path = (column) => line.points.map((p) => `${x(p[0])},${y(p[column])}`);
      for (const [lower, upper, opacity] of line.plain ? [] : bands) {
        this.add("polygon", { points: [...path(lower), ...path(upper).reverse()].join(" "), fill: line.colour, opacity });
      }
      const stroke = { stroke: line.colour, "stroke-width": 2.2, "stroke-dasharray": line.dash };
      this.add("polyline", { points: path(MEDIAN).join(" "), fill: "none", ...stroke });
    }
    for (const [year, value, lower, upper] of dots) {
      if (upper) this.add("line", { x1: x(year), x2: x(year), y1: y(lower), y2: y(upper), stroke: "#999" });
      this.add("circle", { cx: x(year), cy: y(value), r: 2.6, fill: "#1a1a1a" });
    }
    const cursor = this.add("line", { y1: BandChart.MARGIN.top, y2: y(0), stroke: "#555", visibility: "hidden" });
    this.view = { lines, dots, low, high, x, cursor, year: high };
  }

  show(year) {
    const { view, options } = this;
    view.year = Math.min(view.high, Math.max(view.low, Math.round(year)));
    for (const end of ["x1", "x2"]) view.cursor.setAttribute(end, view.x(view.year));
    view.cursor.setAttribute("visibility", "visible");
    const at = (list) => list.find((p) => p[0] === view.year);
    const parts = view.lines.filter((line) => at(line.points)).map((line) => options.value(line, at(line.points)));
    if (at(view.dots)) parts.push(options.dot(at(view.dots)[1]));
    this.readout.textContent = `${view.year}. ${parts.join(" ")}`;
  }

  point(event) {
    const { view } = this;
    if (!view) return;
    const box = this.svg.getBoundingClientRect();
    const across = ((event.clientX - box.left) / box.width) * this.width - BandChart.MARGIN.left;
    this.show(view.low + (across / (view.x(view.high) - BandChart.MARGIN.left)) * (view.high - view.low));
  }
}
