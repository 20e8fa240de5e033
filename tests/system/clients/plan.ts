// Plan a day and read an error through the generated TypeScript client: node plan.js URL KEY.
import { AllocationRequest, Configuration, PlanningApi, ProblemFromJSON, ResponseError } from "./client";

declare const process: { argv: string[] };

async function main(basePath: string, accessToken: string) {
  const api = new PlanningApi(new Configuration({ basePath, accessToken }));
  const battery = { capacityKwh: 5, ratedPowerKw: 2, peukertExponent: 1.2 };
  const allocationRequest: AllocationRequest = {
    stepMinutes: 60,
    farm: { energyKwh: 2 },
    households: [
      { id: "a", pricePerKwh: [0.2, 0.4], loadKw: [1, 1], battery },
      { id: "b", pricePerKwh: [0.3, 0.1], loadKw: [2, 2], battery },
    ],
  };

  const plan = await api.allocate({ allocationRequest });
  console.log(`${plan.status} ${plan.savings} ${plan.households[0].dischargeKw?.[1] === 1}`);

  const workbook = await api.tabulate({ allocationRequest });
  console.log(`workbook ${(await workbook.text()).startsWith("PK")}`);

  allocationRequest.households[1].id = "a";
  try {
    await api.allocate({ allocationRequest });
  } catch (error) {
    if (!(error instanceof ResponseError)) throw error;
    const problem = ProblemFromJSON(await error.response.json());
    console.log(`${problem.status} ${problem.errors[0].pointer}`);
  }
}

main(process.argv[2], process.argv[3]);
