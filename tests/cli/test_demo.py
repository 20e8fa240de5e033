import json

from app.examples import example_request
from tests.support.command import run
from tests.support.service import plan


def test_the_demo_prints_what_the_service_answers():
    answer, result = plan(json.loads(example_request())), run("demo")
    assert result.code == 0
    assert "synthetic" in result.out
    assert f"Savings: {answer['savings']:.2f} EUR" in result.out
    assert all(home["id"] in result.out for home in answer["households"])
