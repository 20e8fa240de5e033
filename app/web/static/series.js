// A request and its answer as series over the day: of one household, or summed over all.

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const gain = (outcome) => outcome.savings + outcome.farm_income;
export const stepsOf = (request) => request.households[0].load_kw.length;
export const capacityOf = (homes) => sum(homes.map((home) => home.battery?.capacity_kwh ?? 0));

/** `chosen` is a household's index, or null for all. */
export function seriesOf(request, answer, chosen) {
  const pick = (homes) => (chosen === null ? homes : [homes[chosen]]);
  const steps = stepsOf(request);
  const total = (field, length = steps) => {
    const result = new Array(length).fill(0);
    for (const home of pick(answer.households)) home[field]?.forEach((value, k) => (result[k] += value));
    return result;
  };
  const [grid, delivered, direct] = ["grid_kw", "delivered_kw", "direct_kw"].map((field) => total(field));
  return {
    grid,
    delivered,
    direct,
    load: grid.map((value, k) => value + delivered[k] + direct[k]),
    discharge: total("discharge_kw"),
    charge: total("farm_charge_kw"),
    energy: total("energy_kwh", steps + 1),
    capacity: capacityOf(pick(request.households)),
    price: priceRange(request, pick(request.households), steps),
  };
}

function priceRange(request, homes, steps) {
  const tariffs = new Map((request.tariffs ?? []).map((t) => [t.id, resampled(t.price_per_kwh, steps)]));
  const [low, mean, high] = [Infinity, 0, -Infinity].map((start) => new Array(steps).fill(start));
  for (const home of homes) {
    (home.price_per_kwh ?? tariffs.get(home.tariff)).forEach((price, k) => {
      low[k] = Math.min(low[k], price);
      high[k] = Math.max(high[k], price);
      mean[k] += price / homes.length;
    });
  }
  return { low, mean, high };
}

/** The means over so many equal parts, as the service reads a tariff of another step. */
function resampled(values, steps) {
  const size = values.length;
  return Array.from({ length: steps }, (_, k) => {
    let total = 0;
    for (let i = Math.floor((k * size) / steps); i * steps < (k + 1) * size; i++) {
      total += values[i] * (Math.min((i + 1) * steps, (k + 1) * size) - Math.max(i * steps, k * size));
    }
    return total / size;
  });
}
