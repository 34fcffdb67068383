// A chart with its title, readout and downloads. The drawing is the report's.
import { savePicture } from "./pictures.js";
import { button, element, locale, say } from "./page.js";

const SVG = "http://www.w3.org/2000/svg";
const { MEDIAN, LIKELY_LOWER, LIKELY_UPPER } = BandChart.COLUMNS;
const number = new Intl.NumberFormat(locale, { maximumSignificantDigits: 3 });

export function legendKey({ colour, dash }) {
  const [key, stroke] = ["svg", "line"].map((tag) => document.createElementNS(SVG, tag));
  const look = { x2: 26, y1: 5, y2: 5, stroke: colour, "stroke-width": 3, "stroke-dasharray": dash };
  for (const [name, value] of Object.entries(look)) stroke.setAttribute(name, value);
  key.setAttribute("class", "key");
  key.append(stroke);
  return key;
}

function readOut(line, point) {
  const [median, lower, upper] = [MEDIAN, LIKELY_LOWER, LIKELY_UPPER].map((column) => number.format(point[column]));
  return say("readout", { name: line.name, median, lower, upper });
}

export class Figure {
  constructor(parent, height, { downloads = false } = {}) {
    this.svg = document.createElementNS(SVG, "svg");
    for (const [name, value] of Object.entries({ tabindex: 0, role: "img" })) this.svg.setAttribute(name, value);
    [this.title, this.caption, this.readout] = [element("h3"), element("p", { className: "soft" }), element("p", { "aria-live": "polite" })];
    this.buttons = (downloads ? ["PNG", "SVG"] : []).map((kind) => button(kind, () => savePicture(this.svg, this.content, kind), { className: "link" }));
    this.element = element("figure", {}, this.title, this.svg, element("div", { className: "under" }, this.caption, this.buttons), this.readout);
    parent.append(this.element);
    const dot = (value) => say("readout_published", { value: number.format(value) });
    this.chart = new BandChart(this.svg, this.readout, { height, locale, likelyOnly: true, value: readOut, dot });
    new ResizeObserver(() => this.content && this.element.clientWidth !== this.width && this.draw(this.content)).observe(this.element);
  }

  // `content` has a title, a note and lines; and then dots for years, or `edges` for histograms.
  draw(content) {
    [this.content, this.width] = [content, this.element.clientWidth];
    this.title.textContent = content.title;
    this.caption.textContent = content.note;
    this.readout.textContent = "";
    this.svg.setAttribute("aria-label", content.title);
    for (const own of this.buttons) own.setAttribute("aria-label", say("download_named", { name: content.title, kind: own.textContent }));
    if (content.edges) this.histograms(content);
    else this.chart.draw(content.lines, content.dots, content.unit);
  }

  histograms({ edges, lines, unit }) {
    const { chart } = this;
    chart.clear();
    const top = 1.05 * Math.max(...lines.flatMap((line) => line.heights));
    const { x, y } = chart.axes(edges[0], edges.at(-1), top, unit, number.format);
    for (const { heights, colour } of lines) {
      const steps = heights.flatMap((height, bin) => [`${x(edges[bin])},${y(height)}`, `${x(edges[bin + 1])},${y(height)}`]);
      const points = [`${x(edges[0])},${y(0)}`, ...steps, `${x(edges.at(-1))},${y(0)}`].join(" ");
      chart.add("polygon", { points, fill: colour, "fill-opacity": 0.35, stroke: colour });
    }
    chart.add("line", { x1: x(1), x2: x(1), y1: y(0), y2: y(top), stroke: "#555", "stroke-dasharray": "3 3" });
  }
}
