// The comparison, the curve and the settlement. Each takes many plans, so they follow the plan.
import { ask, faultsOf } from "./api.js";
import { button, choices, clearErrors, element, find, showError } from "./dom.js";
import { BLUE, GREY, INK, bars, draw, line } from "./plot.js";
import { gain, stepsOf, sum } from "./series.js";
import { showLead } from "./summary.js";
import { table } from "./table.js";
import { POLICIES, RULES, number, unitOf } from "./words.js";

const POINTS = 13;
/** Households × steps beyond which an analysis waits to be asked for, as it would block others. */
const UNASKED = { stored: 500_000, throughDay: 5_000 };
const ANALYSES = {
  comparison: [({ request }) => ask("comparisons", request), showComparison],
  settlement: [({ request }) => ask("settlements", { request, rule: find("#rule").value }), showSettlement],
  sweep: [sweep, showSweep],
};
let current = null;
let lastSweep = null;
const turns = {};

choices(find("#rule"), Object.entries(RULES).map(([rule, [name]]) => [rule, name]));
find("#rule").addEventListener("change", () => run("settlement", current));

/** Bring all three up to date, unless `wanted` turns false because the plan is changing again. */
export async function showAnalyses(plan, wanted) {
  current = plan;
  const { request, answer } = plan;
  const most = answer.households[0].direct_kw ? UNASKED.throughDay : UNASKED.stored;
  const large = request.households.length * stepsOf(request) > most;
  showLead(large ? "See “Other ways to share” below" : "Working it out…");
  for (const name of Object.keys(ANALYSES)) {
    turns[name] = null;
    find(`#${name}`).setAttribute("aria-busy", !large);
    if (large) offer(name, "Work it out (this may take minutes)");
  }
  await new Promise((resume) => setTimeout(resume, 150));
  for (const name of Object.keys(ANALYSES)) {
    if (!large && plan === current && wanted()) await run(name, plan);
  }
}

async function run(name, plan) {
  const [request, show] = ANALYSES[name];
  const section = find(`#${name}`);
  const turn = (turns[name] = {});
  section.setAttribute("aria-busy", true);
  section.querySelector(".again")?.replaceWith(element("p", { class: "again quiet" }, "Working it out…"));
  find("#rule-words").textContent = RULES[find("#rule").value][1];
  const result = await request(plan).catch(faultsOf);
  if (turns[name] !== turn) return;
  section.setAttribute("aria-busy", false);
  if (Array.isArray(result)) {
    offer(name, "Try again");
    showError(section.querySelector(".again"), result[0].message);
    if (name === "comparison") showLead("It could not be worked out; see below");
    return;
  }
  tidy(section).hidden = false;
  show(result, plan);
  const known = new Set(plan.answer.warnings.map((warning) => warning.code));
  for (const { code, message } of result.warnings) {
    if (!known.has(code)) section.append(element("p", { class: "warning" }, message));
  }
}

function tidy(section) {
  clearErrors(section);
  for (const old of section.querySelectorAll(".again, .warning")) old.remove();
  return section.querySelector(".outcome");
}

function offer(name, words) {
  const section = find(`#${name}`);
  tidy(section).hidden = true;
  section.append(element("div", { class: "again buttons" }, button(words, () => run(name, current))));
}

function showComparison(comparison) {
  showLead(comparison);
  const { policies } = comparison;
  bars(
    find("#comparison .chart"),
    `What each way to share gains: ${policies.map((p) => `${POLICIES[p.policy]} ${number(gain(p))}`).join(", ")}`,
    `Gain (${unitOf(comparison)})`,
    policies.map((p) => POLICIES[p.policy]),
    policies.map(gain),
    policies.map((p) => number(gain(p))),
    policies.map((p) => (p.policy === "optimal" ? BLUE : GREY)),
  );
}

async function sweep({ request, farmRange }) {
  // The curve does not depend on the energy that the farm holds now.
  if (lastSweep?.households === request.households && lastSweep.farmRange === farmRange) return lastSweep.curve;
  const least = sum(request.households.map((home) => home.min_share_kwh ?? 0));
  let values = Array.from({ length: POINTS }, (_, k) => least + ((farmRange - least) * k) / (POINTS - 1));
  for (;;) {
    try {
      const curve = await ask("sweeps", { request, parameter: "farm_energy_kwh", values });
      lastSweep = { households: request.households, farmRange, curve };
      return curve;
    } catch (error) {
      // A farm too small to keep the import limit has no point on the curve.
      const refused = faultsOf(error)[0].pointer.match(/^\/values\/(\d+)$/);
      values = refused ? values.slice(Number(refused[1]) + 1) : [];
      if (!values.length) throw error;
    }
  }
}

function showSweep(curve, { request, answer }) {
  // The plan shown is a point of the curve too; a chord would pass below it.
  const now = { value: request.farm.energy_kwh, savings: answer.savings, farm_income: answer.farm_income };
  const points = [...curve.points.filter((point) => point.value !== now.value), now].sort((a, b) => a.value - b.value);
  const x = points.map((point) => point.value);
  const savings = points.map((point) => point.savings);
  const traces = [
    { ...line("Savings", savings, BLUE), x, mode: "lines+markers" },
    points.some((point) => point.farm_income > 0) && {
      ...line("With the farm’s income", points.map(gain), INK, "dash"),
      x,
      mode: "lines",
    },
    {
      name: "Now",
      x: [now.value],
      y: [now.savings],
      mode: "markers",
      marker: { symbol: "diamond", size: 13, color: "#e69f00", line: { color: INK, width: 1.5 } },
    },
  ];
  const words = x.map((value, k) => `${number(savings[k])} at ${number(value, 1)} kWh`).join(", ");
  draw(find("#sweep .chart"), `Savings against the farm’s energy: ${words}`, () => ({
    traces: traces.filter(Boolean),
    x: { title: "Energy stored at the farm (kWh)", hoverformat: ",.1f" },
    y: { title: `Savings (${unitOf(answer)})`, rangemode: "tozero", hoverformat: ",.2f" },
  }));
}

function showSettlement(settlement) {
  const homes = settlement.households;
  const column = (title, field) => ({
    title: `${title} (${unitOf(settlement)})`,
    cell: (i) => number(homes[i][field]),
  });
  const columns = [
    { title: "Household", cell: (i) => homes[i].id },
    column("Saves on its bill", "savings"),
    column("Receives + or pays −", "payment"),
    column("Gains in all", "benefit"),
    column("Would gain alone", "standalone_benefit"),
    ...("standard_error" in homes[0] ? [column("Sampling error", "standard_error")] : []),
  ];
  table(find("#settlement .outcome"), "The settlement", columns, homes.length, (i) => homes[i].id);
}
