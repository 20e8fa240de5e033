from app import __version__
from app.schemas.request import EXAMPLE
from tests.support.service import client, post, problem


def test_health():
    for route in ("live", "ready"):
        assert client.get(f"/health/{route}").json() == {"status": "ok", "version": __version__}


def test_the_same_request_gives_the_same_bytes_and_timings_go_in_a_header():
    first, second = post(EXAMPLE), post(EXAMPLE)
    assert first.content == second.content
    assert "solve;dur=" in first.headers["server-timing"]


def test_routing_errors_are_problems_too():
    assert "/docs" in problem(client.get("/v1/nothing"), 404).message
    response = client.get("/v1/allocations")
    assert "Allow" in problem(response, 405).message
    assert response.headers["allow"] == "POST"
