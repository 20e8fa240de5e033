// The top of the page: what the day is, what it saves, and what to check.
import { longDate } from "./clock.js";
import { element, find, list } from "./dom.js";
import { gain, stepsOf } from "./series.js";
import { count, kwh, money, number } from "./words.js";

export const describe = (request) =>
  `${count(request.households.length, "household")}, ` +
  `${count(stepsOf(request), "step")} of ${request.step_minutes} minutes`;

export function showSummary({ request, answer, source }) {
  const start = answer.step_starts?.[0];
  const word = stepsOf(request) * request.step_minutes > 1500 ? "from" : "for";
  find("#title").textContent = start ? `The plan ${word} ${longDate(start)}` : "The community’s plan";
  find("#source").textContent = `${describe(request)}. ${source}`;

  const { savings, baseline_cost: baseline, optimality_gap: gap } = answer;
  const part = baseline > 0 && savings >= 0 ? `${number((100 * savings) / baseline, 0)}% off the` : "Against the";
  const kind = request.model === "relaxed" ? "plan of the relaxed model" : "plan";
  find("#figures").replaceChildren(
    figure("savings", "Savings", money(savings, answer), `${part} ${money(baseline, answer)} paid with no farm`),
    find("#lead") ?? element("div", { id: "lead" }),
    figure("income", "The farm’s income", money(answer.farm_income, answer), "From exports and the energy it keeps"),
    answer.status === "optimal"
      ? figure("proof", "Is there a better plan?", "No", `Proven: no ${kind} gains even 0.0001% more`)
      : figure("proof", "Is there a better plan?", "Perhaps", `This one is within ${number(100 * gap, 4)}% of the best`),
  );
  find("#farm-words").textContent =
    `${kwh(answer.allocated_kwh)} go to the households and ${kwh(answer.unallocated_kwh)} stay. ` +
    `One more kWh would be worth ${money(answer.marginal_value_per_kwh, answer, 3)}.`;
  find("#warnings").hidden = !answer.warnings.length;
  find("#warnings ul").replaceWith(list(answer.warnings.map((warning) => warning.message)));
}

/** Show the lead over an equal split, or, given words, why there is none to show. */
export function showLead(comparison) {
  let [value, words] = ["–", comparison];
  if (typeof comparison !== "string") {
    const [best, equal] = ["optimal", "equal"].map((name) => comparison.policies.find((p) => p.policy === name));
    words = "An equal split cannot keep the import limit";
    if (equal) {
      const lead = gain(best) - gain(equal);
      value = (lead >= 0.005 ? "+" : "") + money(lead, comparison);
      words = `It would save ${money(equal.savings, comparison)}`;
      if (best.farm_income || equal.farm_income) words += ` and earn the farm ${money(equal.farm_income, comparison)}`;
    }
  }
  find("#lead").replaceWith(figure("lead", "Against an equal split", value, words));
}

function figure(id, title, value, words) {
  const parts = [element("h2", {}, title), element("strong", {}, value), element("p", { class: "quiet" }, words)];
  return element("div", { id, class: "card" }, ...parts);
}
