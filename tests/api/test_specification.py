import json

from tests.support.communities import at, pointers
from tests.support.service import ROOT, client, post

SPECIFICATION = client.get("/openapi.json").json()
NODES = [at(SPECIFICATION["components"], p) for p in pointers(SPECIFICATION["components"])]


def test_the_committed_file_is_current():
    committed = json.loads((ROOT / "openapi" / "openapi.json").read_text(encoding="utf-8"))
    assert committed == SPECIFICATION, "run `make openapi`"


def test_it_has_no_unions_and_every_number_is_a_double():
    schemas = [node for node in NODES if isinstance(node, dict)]
    assert not [schema for schema in schemas if {"anyOf", "oneOf"} & set(schema)]
    assert {s.get("format") for s in schemas if s.get("type") == "number"} == {"double"}


def test_every_example_request_works():
    bodies = {
        path: methods["post"]["requestBody"]["content"].get("application/json")
        for path, methods in SPECIFICATION["paths"].items()
        if "post" in methods
    }
    assert bodies["/v1/allocations"]
    for path, body in bodies.items():
        if body:
            (example,) = at(SPECIFICATION, body["schema"]["$ref"][1:])["examples"]
            assert post(example, path.removeprefix("/v1/")).status_code == 200
