"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("chart-data").textContent);
  const [svg, readout, message] = ["chart", "chart-readout", "chart-message"].map(byId);
  const select = { model: byId("model"), scenario: byId("scenario"), indicator: byId("indicator") };
  const COLOUR = { statusQuo: "#0072B2", scenario: "#D55E00" };
  const full = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
  const { MEDIAN, LIKELY_LOWER, LIKELY_UPPER } = BandChart.COLUMNS;
  const allYears = byId("history");
  const chart = new BandChart(svg, readout, {
    height: 340,
    locale: "en",
    value: (line, point) => {
      const [median, lower, upper] = [MEDIAN, LIKELY_LOWER, LIKELY_UPPER].map((column) => full.format(point[column]));
      return `${line.name}: ${median} (likely ${lower} to ${upper}).`;
    },
    dot: (value) => `Published: ${full.format(value)}.`,
  });

  const ageOf = (curve) => (curve.age === "adults" ? "15+" : curve.age);

  // Models differ in the ages that an indicator covers.
  function indicatorName(name) {
    const suffix = `|baseline|${name}`;
    const anyModel = Object.keys(data.curves).find((key) => key.endsWith(suffix));
    const curve = data.curves[select.model.value + suffix] ?? data.curves[anyModel];
    const ages = !curve?.age ? "" : curve.age === "all" ? ", all ages" : `, ages ${ageOf(curve)}`;
    return data.indicators[name].label + ages;
  }

  function remember() {
    const address = new URL(location);
    for (const [name, element] of Object.entries(select)) address.searchParams.set(name, element.value);
    if (allYears.checked) address.searchParams.set("history", "all");
    else address.searchParams.delete("history");
    address.hash = "explore";
    history.replaceState(null, "", address);
  }

  // A name that this report does not have leaves its control at the first choice.
  function restore() {
    const asked = new URLSearchParams(location.search);
    for (const [name, element] of Object.entries(select)) {
      element.selectedIndex = Math.max(0, [...element.options].findIndex((option) => option.value === asked.get(name)));
    }
    allYears.checked = asked.has("history");
  }

  function fill(element, names, label) {
    element.replaceChildren(...names.map((name) => new Option(label(name), name)));
  }

  function points(curve, from) {
    return curve.rows.map((row, i) => [curve.first + i, ...row]).filter((p) => p[0] >= from && p[MEDIAN] !== null);
  }

  function chosenLines(from) {
    const [model, scenario, indicator] = Object.values(select).map((element) => element.value);
    const curve = data.curves[`${model}|${scenario}|${indicator}`];
    const notes = data.models[model] === "ok" ? [] : [`This fit is ${data.models[model]}.`];
    notes.push(...(data.modelWarnings[model] ?? []), ...(data.warnings[`${model}|${scenario}`] ?? []));
    if (!curve) {
      const gives = data.curves[`${model}|baseline|${indicator}`];
      notes.unshift(gives ? "This scenario is not represented in this model." : "This model cannot give this indicator.");
      return { lines: [], notes };
    }
    // The expected future is itself drawn beside the status quo.
    const against = scenario === data.references.expected ? "baseline" : curve.against;
    const [reference, before] = [data.references[against] ?? against, points(data.statusQuo[`${curve.rests_on}|${against}|${indicator}`], from)];
    const lines = [{ id: reference, name: data.scenarios[reference], colour: COLOUR.statusQuo, dash: "none", points: before }];
    if (scenario !== "baseline") {
      lines.push({ id: scenario, name: data.scenarios[scenario], colour: COLOUR.scenario, dash: "7 4", points: points(curve, from) });
    }
    const published = (data.published[`${indicator}|${ageOf(curve)}`] || []).filter((p) => p[0] >= from);
    return { lines, notes, published, curve };
  }

  function describe({ lines, published, curve }) {
    const legend = lines.map((line) => [line.colour, line.dash === "none" ? "━" : "╍", line.name]);
    if (published?.length) legend.push(["#1a1a1a", "●", "Published"]);
    byId("chart-legend").replaceChildren(
      ...legend.map(([colour, mark, name]) => {
        const [item, key] = [document.createElement("span"), document.createElement("b")];
        key.style.color = colour;
        key.textContent = `${mark} `;
        item.append(key, name);
        return item;
      }),
    );
    const label = indicatorName(select.indicator.value);
    byId("chart-caption").textContent = curve
      ? `${label}. Lines are medians. The darker band is the likely range (80%), with the file's values as they stand. ` +
        `The lighter is 95%, allows for any later revision of published estimates, and may run off the top. Rests on ${curve.rests_on.split(" ").map((name) => data.titles[name]).join("; ")}.`
      : "";
    const rows = lines.flatMap((line) => line.points.map((p) => [line.id, ...p, ageOf(curve)]));
    const csv = [["scenario", "year", ...data.columns, "age"], ...rows].map((row) => row.join(",")).join("\n");
    byId("chart-csv").href = `data:text/csv,${encodeURIComponent(csv)}`;
    byId("chart-csv").download = `${select.model.value}_${select.scenario.value}_${select.indicator.value}.csv`;
  }

  function draw() {
    for (const option of select.indicator.options) option.text = indicatorName(option.value);
    const first = Object.values(data.curves)[0].first;
    const chosen = chosenLines(allYears.checked ? 0 : first - 4);
    const { lines, notes, published } = chosen;
    message.textContent = [...new Set(notes)].join(" ");
    message.hidden = !notes.length;
    describe(chosen);
    chart.draw(lines, published, data.indicators[select.indicator.value].unit);
    readout.textContent = chart.view ? "Point at the chart, or use the arrow keys, for values." : "";
  }

  fill(select.model, data.order.models, (name) => data.titles[name] + (data.models[name] === "ok" ? "" : " (not converged)"));
  fill(select.scenario, data.order.scenarios, (name) => data.scenarios[name]);
  fill(select.indicator, data.order.indicators, indicatorName);
  restore();
  for (const control of [...Object.values(select), allYears]) {
    for (const action of [draw, remember]) control.addEventListener("change", action);
  }
  addEventListener("resize", draw);
  byId("explore").addEventListener("toggle", draw);
  draw();
})();
