// A chart as a file that stands alone: with its title, its legend and every warning that goes with it.
import { element } from "./page.js";

const [WIDTH, PADDING, PIXELS] = [760, 20, 2];
const FONT = "Helvetica, Arial, sans-serif";

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function wrapped(text, font, width) {
  const ruler = Object.assign(element("canvas").getContext("2d"), { font });
  const lines = [];
  // Control characters would spoil the XML.
  for (const word of text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ").split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && ruler.measureText(longer).width <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

function picture(chart, { title, note, legend, source, alerts, footnotes }) {
  const svg = document.createElementNS(chart.namespaceURI, "svg");
  const { add } = BandChart.prototype;
  const draw = add.bind({ svg });
  const paper = draw("rect", { width: WIDTH, fill: "#fff" });
  let y = PADDING;
  const write = (text, size, fill, weight = "normal", indent = 0) => {
    for (const line of wrapped(text, `${weight} ${size}px ${FONT}`, WIDTH - 2 * PADDING - indent)) {
      y += 1.35 * size;
      draw("text", { x: PADDING + indent, y, fill, "font-size": size, "font-weight": weight }, line);
    }
  };
  write(title, 20, "#1a1a1a", "bold");
  write(source, 14, "#565656");
  for (const text of alerts) write(text, 14, "#a40000", "bold");
  const { width, height } = chart.viewBox.baseVal;
  const scale = (WIDTH - 2 * PADDING) / width;
  const plot = draw("g", { transform: `translate(${PADDING} ${y}) scale(${scale})`, "font-size": Math.min(12, 16 / scale) });
  plot.append(...[...chart.children].filter((part) => !part.hasAttribute("visibility")).map((part) => part.cloneNode(true)));
  y += height * scale;
  for (const { name, colour, dash } of legend) {
    const key = { x1: PADDING, x2: PADDING + 26, y1: y + 14, y2: y + 14 };
    draw("line", { ...key, stroke: colour, "stroke-width": 3, "stroke-dasharray": dash });
    write(name, 14, "#1a1a1a", "normal", 34);
  }
  y += 8;
  for (const text of [note, ...footnotes].filter(Boolean)) write(text, 11, "#565656");
  y = Math.ceil(y + PADDING);
  paper.setAttribute("height", y);
  const size = { width: WIDTH, height: y, viewBox: `0 0 ${WIDTH} ${y}`, "font-family": FONT };
  for (const [name, value] of Object.entries(size)) svg.setAttribute(name, value);
  return { markup: new XMLSerializer().serializeToString(svg), height: y };
}

export async function savePicture(chart, content, kind) {
  const { markup, height } = picture(chart, content);
  if (kind === "SVG") return download(new Blob([markup], { type: "image/svg+xml" }), `${content.file}.svg`);
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(markup)}` });
  await image.decode();
  const canvas = element("canvas", { width: PIXELS * WIDTH, height: PIXELS * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => download(blob, `${content.file}.png`));
}
