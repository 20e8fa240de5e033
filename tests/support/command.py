"""Run the `commonwatt` command in process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from app.cli.main import main


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        patch("sys.argv", ["commonwatt", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return SimpleNamespace(code=ended.value.code or 0, out=out.getvalue(), err=err.getvalue())
