// The fields of /v1/imports that are not files, built from the service's own specification.
import { get } from "./api.js";
import { choices, element, field, find } from "./dom.js";

const USUAL = {
  time_zone: "Time zone",
  farm_energy_kwh: "Farm energy (kWh)",
  day: "Day (else the last priced)",
  fee_per_kwh: "Added fee per kWh",
  vat_percent: "VAT (%)",
  currency: "Currency",
  export_price_per_kwh: "Export price per kWh",
  surplus_value_per_kwh: "Value of a kWh left over",
  import_limit_kw: "Import limit (kW)",
};
let built = false;

export const optionFor = (name) => document.getElementById(`option-${name}`);

/** The service names an option in backticks, or as a message's first word. Call it as the form does. */
export const withLabels = (text) =>
  text.replace(/`(\w+)`|^([a-z_]+)\b/g, (whole, ticked, first) => {
    const name = ticked ?? first;
    return optionFor(name) ? `“${USUAL[name]?.replace(/ \(.*/, "") ?? name}”` : whole;
  });

export async function buildOptions() {
  if (built) return;
  const { schemas } = (await get("openapi.json")).components;
  if (built) return; // Another call was quicker, and its fields may hold input by now.
  const { properties } = schemas.ImportForm;
  const control = (name) => {
    const schema = { ...schemas[properties[name].$ref?.split("/").pop()], ...properties[name] };
    const shared = { id: `option-${name}`, name, title: schema.description };
    if (schema.enum) return choices(element("select", shared), ["", ...schema.enum].map((v) => [v, v]));
    const type = schema.format === "date" ? "date" : schema.type === "string" ? "text" : "number";
    return element("input", { ...shared, type, step: type === "number" && "any" });
  };
  const isFile = (schema) => (schema.items ?? schema).format === "binary";
  const rare = Object.keys(properties).filter((name) => !(name in USUAL) && !isFile(properties[name]));
  find("#usual-options").replaceChildren(...Object.entries(USUAL).map(([name, label]) => field(label, control(name))));
  // These keep their names in the API, because the errors that call for them do.
  find("#rare-options").replaceChildren(...rare.map((name) => field(name, control(name))));

  const zones = element("datalist", { id: "zones" }, ...Intl.supportedValuesOf("timeZone").map((z) => new Option(z)));
  optionFor("time_zone").after(zones);
  optionFor("time_zone").setAttribute("list", zones.id);
  optionFor("time_zone").value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  built = true;
}
