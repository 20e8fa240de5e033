import socket

from tests.support.command import run


def test_a_taken_port_is_told_plainly():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", taken.getsockname()[1])
    assert result.code == 1
    assert "--port" in result.err


def test_a_wrong_setting_is_named(monkeypatch):
    monkeypatch.setenv("COMMONWATT_PORT", "eighty")
    assert "COMMONWATT_PORT" in run("serve").err
