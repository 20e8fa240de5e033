// Each household's share, as a chart and a table.
import { button, find } from "./dom.js";
import { BLUE, bars, draw, plain } from "./plot.js";
import { table } from "./table.js";
import { LIMITS, number, shortened, unitOf } from "./words.js";

const MOST_BARS = 16;

export function showShares({ answer }, choose) {
  const homes = answer.households;
  const ranked = [...homes].sort((a, b) => b.share_kwh - a.share_kwh);
  const shares = ranked.map((home) => home.share_kwh);
  const place = find("#share-chart");
  const description = "Each household’s share of the stored energy, largest first";
  if (homes.length <= MOST_BARS) {
    const names = ranked.map((home) => shortened(home.id, 20));
    bars(place, description, "Share (kWh)", names, shares, shares.map((share) => number(share)), BLUE);
  } else {
    const trace = {
      x0: 1,
      y: shares,
      customdata: ranked.map((home) => plain(shortened(home.id, 40))),
      hovertemplate: "%{customdata}: %{y:.2f} kWh<extra></extra>",
      mode: "lines",
      line: { color: BLUE, shape: "hvh" },
      fill: "tozeroy",
      fillcolor: "#0072b226",
    };
    const x = { title: "Households, largest share first" };
    const y = { title: "Share (kWh)", rangemode: "nonnegative" };
    draw(place, description, () => ({ traces: [trace], x, y, height: 380 }));
  }

  const unit = unitOf(answer);
  const columns = [
    { title: "Household", cell: (i) => button(homes[i].id, () => choose(i), { class: "link" }) },
    { title: "Share (kWh)", cell: (i) => number(homes[i].share_kwh) },
    { title: `Saves (${unit})`, cell: (i) => number(homes[i].savings) },
    { title: `Pays (${unit})`, cell: (i) => number(homes[i].cost) },
    { title: "Held back by", text: true, cell: (i) => homes[i].binding_limits.map((l) => LIMITS[l][0]).join(", ") },
  ];
  table(find("#households"), "Households", columns, homes.length, (i) => homes[i].id);
}
