// Numbers and the API's names, in plain words.

export function number(value, digits = 2) {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "negative" };
  return value.toLocaleString("en", options).replace("-", "−");
}

export const count = (amount, noun) => `${number(amount, 0)} ${noun}${amount === 1 ? "" : "s"}`;
export const kwh = (value) => `${number(value, 1)}\u00a0kWh`;
export const unitOf = (answer) => answer.currency ?? "money";
export const money = (value, answer, digits = 2) =>
  number(value, digits) + (answer.currency ? `\u00a0${answer.currency}` : "");
export const shortened = (text, most) =>
  [...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text;

/** A short name, and what it means. */
export const LIMITS = {
  capacity: ["Battery size", "the battery fills up, and a larger one would save more."],
  load: ["Low load", "at dear times the home uses less than it could be given."],
  max_output: ["Inverter", "the battery cannot deliver as fast as would pay."],
  min_share: ["Guarantee", "guaranteed energy would save more elsewhere."],
  import_limit: ["Grid connection", "energy goes to keeping the import limit, not to the dearest hours."],
  max_charge: ["Charging power", "the battery cannot charge as fast as would pay."],
  generation: ["Generation", "more of it would save more than exports earn."],
};

export const POLICIES = {
  optimal: "This plan",
  equal: "Equal split",
  ownership: "Split by ownership",
  load: "Split by load",
  linear_battery: "Ignoring losses",
  ownership_key: "Ownership key",
  pro_rata_key: "Pro-rata key",
};

export const RULES = {
  market: ["Market", "Each household is credited its slice of the farm, and pays for what it takes."],
  ownership: ["By ownership", "The gain is split by each household’s stake in the farm."],
  equal: ["Equal", "Every household gets the same part of the gain."],
  shapley: ["Shapley value", "Each household gets what it adds, on average, by joining."],
};
