// The controls that change the request: the farm's energy, and the chosen household's battery.
import { button, clearErrors, element, field, find, showError } from "./dom.js";

const BATTERY = {
  capacity_kwh: "Capacity (kWh)",
  rated_power_kw: "Rated power (kW)",
  peukert_exponent: "Peukert exponent",
};
const MORE = {
  stored_kwh: "Already stored (kWh)",
  reserve_kwh: "Reserve (kWh)",
  max_output_kw: "Inverter limit (kW)",
  max_charge_kw: "Charging power (kW)",
  charge_efficiency: "Charge efficiency (0 to 1)",
  wear_cost_per_kwh: "Wear cost per kWh",
};
const NEW_BATTERY = { capacity_kwh: 5, rated_power_kw: 2, peukert_exponent: 1.2 };
const [slider, energy] = [find("#farm-slider"), find("#farm-energy")];
let lastEdited = energy;

/** A number, undefined for an optional field left empty, or NaN, which no plan is made from. */
function valueOf(input) {
  lastEdited = input;
  if (input.value !== "") return input.valueAsNumber;
  return input.required || input.validity.badInput ? NaN : undefined;
}

export function watchFarm(change) {
  slider.addEventListener("input", () => {
    energy.value = slider.value;
    change(valueOf(energy));
  });
  energy.addEventListener("input", () => change(valueOf(energy)));
}

export function showFarm(value, range) {
  Object.assign(slider, { max: range, step: 10 ** Math.floor(Math.log10(range / 40)), value });
  if (energy.valueAsNumber !== value) energy.value = value;
}

/** `change` takes the household's new battery, or undefined for none. */
export function showBattery(home, index, change) {
  const place = find("#battery");
  const title = element("h3", {}, "Change a battery");
  if (!home) {
    const hint = element("p", { class: "quiet" }, "Choose a household above to see its day and edit its battery.");
    place.replaceChildren(title, hint);
    return;
  }
  let battery = home.battery;
  const toggle = () => {
    const next = battery ? undefined : NEW_BATTERY;
    change(next);
    showBattery({ ...home, battery: next }, index, change);
    place.querySelector("input, button").focus();
    lastEdited = place;
  };
  const inputs = (labels) =>
    Object.entries(labels).map(([name, label]) => {
      const input = element("input", {
        id: name,
        type: "number",
        step: "any",
        required: name in BATTERY,
        value: Number.isFinite(battery[name]) ? battery[name] : "",
        "data-pointer": `/households/${index}/battery/${name}`,
        input: () => change((battery = { ...battery, [name]: valueOf(input) })),
      });
      return field(label, input);
    });
  const more = () =>
    element("details", {}, element("summary", {}, "More"), ...inputs(MORE), button("Remove the battery", toggle));
  place.replaceChildren(title, ...(battery ? [...inputs(BATTERY), more()] : [button("Add a battery", toggle)]));
}

/** Return a fault for each field that holds no number. They are not worth a call to the service. */
export function blanks(request) {
  const pointers = request.households.flatMap((home, index) =>
    Object.keys(home.battery ?? {})
      .filter((name) => Number.isNaN(home.battery[name]))
      .map((name) => [`/households/${index}/battery/${name}`, `${home.id}: ${BATTERY[name] ?? MORE[name]}`]),
  );
  if (Number.isNaN(request.farm.energy_kwh)) pointers.push(["/farm/energy_kwh", "The farm’s energy"]);
  return pointers.map(([pointer, name]) => ({ pointer, message: `${name} needs a number. Enter one.` }));
}

/** Show each fault at the field that it names, or else at the one whose change led to it. */
export function showFaults(faults) {
  clearErrors(find("#farm-field"));
  clearErrors(find("#battery"));
  const inputs = [...document.querySelectorAll("#battery input")];
  for (const { pointer, message } of faults) {
    const named = pointer === "/farm/energy_kwh" ? energy : inputs.find((i) => i.dataset.pointer === pointer);
    showError(named ?? (lastEdited.isConnected ? lastEdited : find("#battery")), message);
  }
}
