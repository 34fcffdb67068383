// The controls of one lever or parameter. They edit its change in place.
import { button, element, fill, numberIn, say } from "./page.js";

const SLIDER_STEPS = 100;

export class ChangeControls {
  // `offer` has its label, its forms and the people that it can be aimed at.
  constructor(change, number, offer, { onEdit, onRemove }) {
    Object.assign(this, { change, number, onEdit, atRest: 0 });
    this.box = this.numberBox("level");
    this.box.step = "any";
    this.slider = element("input", { type: "range", disabled: true, "aria-label": say("slider", { name: offer.label }) });
    this.slider.oninput = () => this.slid();
    this.today = element("p", { className: "soft" });
    const remove = button(say("remove"), onRemove, { className: "link", "aria-label": say("remove_named", { name: offer.label }) });
    const timing = ["start", "ramp", "end", ...(change.form === "people_held" && !change.months ? [] : ["months"])];
    this.element = element(
      "div",
      { className: "change", role: "group", "aria-label": offer.label, "data-control": `changes.${number}` },
      element("header", {}, element("b", {}, offer.label), remove),
      element("div", { className: "pairs" }, element("label", {}, say("level"), this.box), this.unit(offer.forms)),
      this.slider,
      this.today,
      element("div", { className: "pairs" }, timing.map((key) => element("label", {}, say(key), this.numberBox(key)))),
      this.people(offer.people),
    );
  }

  numberBox(key) {
    const box = element("input", { type: "number", name: key, value: this.change[key] ?? "", "data-control": `changes.${this.number}.${key}` });
    box.oninput = () => {
      this.change[key] = numberIn(box);
      this.slider.value = this.change.level ?? this.atRest;
      this.onEdit();
    };
    return box;
  }

  unit(forms) {
    if (forms.length < 2) return element("span", {}, forms.length && say(`form_${forms[0]}`));
    const select = element("select", { name: "form" });
    fill(select, forms.map((form) => [form, say(`form_${form}`)]), this.change.form);
    select.onchange = () => {
      // A number in one unit means something else in another.
      Object.assign(this.change, { form: select.value, level: null });
      this.box.value = "";
      this.slider.disabled = true;
      this.onEdit();
    };
    return element("label", {}, say("unit"), select);
  }

  people(people) {
    const keys = ["sex", "age", "group"].filter((key) => people[key]?.length || this.change[key]);
    const lists = keys.map((key) => {
      const select = element("select", { name: key, "data-control": `changes.${this.number}.${key}` });
      fill(select, [["", say("anyone")], ...(people[key] ?? [])], this.change[key] ?? "");
      select.onchange = () => {
        this.change[key] = select.value;
        this.onEdit();
      };
      return element("label", {}, say(key), select);
    });
    const open = keys.some((key) => this.change[key]);
    return keys.length && element("details", { open }, element("summary", {}, say("for_whom")), element("div", { className: "pairs" }, lists));
  }

  // The slider's zero means no change for a lever that takes no zero, and for any other it is a level.
  slid() {
    const level = this.slider.valueAsNumber;
    this.change.level = level === 0 && this.atRest === 0 ? null : level;
    this.box.value = this.change.level ?? "";
    this.onEdit();
  }

  showToday({ text, at_rest, most }) {
    const step = this.change.form.startsWith("percent") ? 1 : BandChart.ticks(0, most || 1, 2 * SLIDER_STEPS)[1];
    this.atRest = at_rest;
    this.today.textContent = text;
    this.box.placeholder = +at_rest.toPrecision(at_rest > 100 ? 3 : 2);
    Object.assign(this.slider, { min: 0, step: +step.toPrecision(1), max: most, disabled: false });
    this.slider.value = this.change.level ?? at_rest;
  }
}
