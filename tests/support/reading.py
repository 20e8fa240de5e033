"""A request as arrays, read without the product's code, for the checker and the conic model."""

from types import SimpleNamespace

import numpy as np

NO_BATTERY = {"capacity_kwh": 0, "rated_power_kw": 1, "peukert_exponent": 2, "max_output_kw": 0}


def read(request):
    homes = request["households"]
    steps = len(homes[0]["load_kw"])
    tariffs = {t["id"]: on_steps(t["price_per_kwh"], steps) for t in request.get("tariffs", [])}

    def home(field, default):
        return np.array([h.get(field, default) for h in homes], dtype=float)

    def battery(field, default=None):
        return np.array([h.get("battery", NO_BATTERY).get(field, default) for h in homes], float)

    net = home("load_kw", None) - home("pv_kw", [0] * steps)
    farm = request["farm"]
    return SimpleNamespace(
        hours=request["step_minutes"] / 60,
        relaxed=request.get("model") == "relaxed",
        energy=request["farm"]["energy_kwh"],
        surplus_value=request["farm"].get("surplus_value_per_kwh", 0),
        price=np.array([h.get("price_per_kwh") or tariffs[h["tariff"]] for h in homes], float),
        demand=np.maximum(net, 0),
        min_share=home("min_share_kwh", 0),
        capacity=battery("capacity_kwh"),
        rated=battery("rated_power_kw"),
        alpha=battery("peukert_exponent"),
        stored=battery("stored_kwh", 0),
        floor=np.minimum(battery("stored_kwh", 0), battery("reserve_kwh", 0)),
        max_output=battery("max_output_kw", np.inf),
        efficiency=battery("charge_efficiency", 1),
        wear=battery("wear_cost_per_kwh", 0),
        surplus=np.maximum(-net, 0),
        max_charge=battery("max_charge_kw", 0),
        export_price=home("export_price_per_kwh", 0),
        generation=np.array(farm.get("generation_kw", [0] * steps), float),
        farm_export=np.maximum(farm.get("export_price_per_kwh", [0] * steps), 0),
        import_limit=np.array(request.get("import_limit_kw", [np.inf] * steps), float),
    )


def on_steps(values, steps):
    return np.repeat(values, steps).reshape(steps, -1).mean(axis=1)
