// The day of the community, or of the household that is chosen.
import { clockOf } from "./clock.js";
import { element, find, list } from "./dom.js";
import { AMBER, BLUE, GREY, INK, area, line, overTime } from "./plot.js";
import { seriesOf, sum } from "./series.js";
import { table } from "./table.js";
import { LIMITS, count, kwh, money, number, shortened, unitOf } from "./words.js";

const matters = (values) => values.some((value) => value > 1e-9);

export function showDay({ request, answer }, chosen) {
  const name = chosen === null ? null : shortened(answer.households[chosen].id, 60);
  const clock = clockOf(request, answer);
  const series = seriesOf(request, answer, chosen);
  find("#day-title").textContent = name ? `The day of ${name}` : "The community’s day";
  find("#level-title").textContent = name ? `Battery level of ${name}` : "Battery levels, all together";
  showPrice(clock, series.price, answer);
  showPower(clock, series, chosen === null && request.import_limit_kw);
  showLevel(clock, series);
  showSteps(clock, series, answer);
  showOwnFigures(answer, chosen);
  showGeneration(clock, request, chosen === null ? series : seriesOf(request, answer, null));
}

function showPrice(clock, { low, mean, high }, answer) {
  const differs = high.some((value, k) => value > low[k]);
  const edge = { line: { width: 0, color: GREY }, hoverinfo: "skip" };
  const band = [
    { ...edge, y: low, showlegend: false },
    { ...edge, y: high, name: "Lowest to highest", fill: "tonexty", fillcolor: "#dfe5ea" },
  ];
  const traces = [...(differs ? band : []), line(differs ? "Mean of the households" : "Price", mean, INK)];
  const layout = { height: 175, showlegend: differs };
  overTime(find("#price-chart"), "The price in each step", clock, `${unitOf(answer)}/kWh`, traces, layout);
}

function showPower(clock, series, importLimit) {
  const sources = [
    matters(series.delivered) && area("Battery", series.delivered, BLUE, "/"),
    matters(series.direct) && area("Farm’s generation", series.direct, AMBER, "."),
    area("Grid", series.grid, GREY),
  ];
  const traces = [
    // The lowest area is the one to read against a line: the import limit, or else the discharge.
    ...(importLimit ? sources.reverse() : sources),
    line("Load less own PV", series.load, INK),
    matters(series.discharge) && line("Discharge, with losses", series.discharge, INK, "dot"),
    importLimit && line("Import limit", importLimit, "#a4262c", "dash"),
  ];
  const description = "The load in each step, and how much comes from the grid, the farm and batteries";
  overTime(find("#power-chart"), description, clock, "kW", traces.filter(Boolean), { height: 300 });
}

function showLevel(clock, { energy, capacity }) {
  find("#level-words").textContent = capacity
    ? `From ${kwh(energy[0])} to ${kwh(energy.at(-1))}, of a capacity of ${kwh(capacity)}.`
    : "There is no battery.";
  find("#level-chart").hidden = !capacity;
  if (!capacity) return;
  const stored = { ...line("Stored", energy, BLUE), fill: "tozeroy", fillcolor: "#0072b226" };
  const traces = [stored, line("Capacity", energy.map(() => capacity), INK, "dash")];
  overTime(find("#level-chart"), "The energy in the batteries over the day", clock, "kWh", traces);
}

function showGeneration(clock, { farm, step_minutes: minutes }, { direct, charge }) {
  const generates = matters(farm.generation_kw ?? []);
  find("#generation").hidden = !generates;
  find("#level").classList.toggle("wide", !generates);
  if (!generates) return;
  const left = farm.generation_kw.map((value, k) => Math.max(value - direct[k] - charge[k], 0));
  const curtails = (k) => (farm.export_price_per_kwh?.[k] ?? 0) < 0;
  const traces = [
    area("Used at once", direct, AMBER, "."),
    area("Stored", charge, BLUE, "/"),
    area("Exported", left.map((value, k) => value * !curtails(k)), GREY),
    area("Curtailed", left.map((value, k) => value * curtails(k)), INK, "x"),
  ].filter((trace) => matters(trace.y));
  const energy = (power) => kwh((sum(power) * minutes) / 60);
  const parts = traces.map((trace) => `${energy(trace.y)} ${trace.name.toLowerCase()}`);
  find("#generation-words").textContent = `Of ${energy(farm.generation_kw)}: ${parts.join(", ")}.`;
  overTime(find("#generation-chart"), "The farm’s generation in each step, by use", clock, "kW", traces);
}

function showSteps(clock, series, answer) {
  const column = (title, values, digits) => ({ title, cell: (k) => number(values[k], digits) });
  const columns = [
    { title: clock.title, cell: (k) => clock.labels[k] },
    column(`Price (${unitOf(answer)}/kWh)`, series.price.mean, 3),
    column("Load (kW)", series.load),
    column("Grid (kW)", series.grid),
    column("Farm (kW)", series.direct),
    column("Battery (kW)", series.delivered),
    column("Discharge (kW)", series.discharge),
    column("Level (kWh)", series.energy),
  ];
  table(find("#steps > div"), "The schedule", columns, series.load.length);
}

function showOwnFigures(answer, chosen) {
  const own = chosen === null ? answer : answer.households[chosen];
  const figures = [
    ["Share of the farm", kwh(own.share_kwh ?? own.allocated_kwh)],
    ["Cost with no farm", money(own.baseline_cost, answer)],
    ["Cost with this plan", money(own.cost, answer)],
  ];
  const limits = own.binding_limits.map((limit) => {
    const [name, meaning] = LIMITS[limit];
    const held = answer.households.filter((home) => home.binding_limits.includes(limit)).length;
    return [element("strong", {}, name), chosen === null && ` (${count(held, "home")})`, `: ${meaning}`];
  });
  find("#own-figures").replaceChildren(
    element("h3", {}, "In short"),
    element("dl", {}, ...figures.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)])),
    element("h3", {}, "What holds the savings back"),
    limits.length ? list(limits) : element("p", { class: "quiet" }, "No limit of a battery, a home or the grid."),
  );
}
