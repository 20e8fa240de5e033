"""The least that any Python service must do: read the JSON, and write an answer of our shape."""

import numpy as np
import orjson


def answer(body):
    homes = orjson.loads(body)["households"]
    load = np.array([home["load_kw"] for home in homes])
    energy = np.zeros((len(load), load.shape[1] + 1))
    np.cumsum(load, axis=1, out=energy[:, 1:])
    households = [
        {
            "id": home["id"],
            **dict.fromkeys(("share_kwh", "baseline_cost", "cost", "savings"), total),
            "binding_limits": [],
            **dict.fromkeys(("discharge_kw", "delivered_kw", "grid_kw"), series),
            "energy_kwh": levels,
        }
        for home, series, levels, total in zip(
            homes, load, energy, energy[:, -1].tolist(), strict=True
        )
    ]
    return orjson.dumps({"households": households}, option=orjson.OPT_SERIALIZE_NUMPY)


async def app(scope, receive, send):
    chunks = [await receive()]
    while chunks[-1].get("more_body"):
        chunks.append(await receive())
    content = answer(b"".join(chunk["body"] for chunk in chunks))
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(content))]
    await send({"type": "http.response.start", "status": 200, "headers": headers})
    await send({"type": "http.response.body", "body": content})
