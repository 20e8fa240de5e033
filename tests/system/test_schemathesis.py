import json
import re

from tests.support.tools import SPECIFICATION, tool

# Many requests fit the schema and are still impossible, so a refusal is no failure.
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_no_route_fails_or_answers_outside_its_schema(service_url, tmp_path):
    options = f"--url {service_url} --checks {CHECKS} --seed 1 --max-examples 100 --no-color"
    phases = "--phases examples,coverage,fuzzing --suppress-health-check all"
    report = tool(
        "schemathesis", "run", SPECIFICATION, *options.split(), *phases.split(), cwd=tmp_path
    )
    routes = len(json.loads(SPECIFICATION.read_text())["paths"])
    assert re.search(rf"Tested: {routes}\b", report), report
