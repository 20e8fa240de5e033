import io
import re

import openpyxl
import pytest

from app.schemas.request import EXAMPLE
from tests.support.communities import changed
from tests.support.service import client, post, problem


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_has_a_policy_and_all_its_assets_come_from_the_service(path):
    page = client.get(path)
    assert "default-src 'none'; script-src 'self';" in page.headers["content-security-policy"]
    addresses = re.findall(r'(?:src|href)="([^"#]+)"', page.text)
    assert any(address.endswith(".js") for address in addresses)
    for address in addresses:
        assert client.head(f"/{address}").status_code == 200, address


@pytest.mark.parametrize(
    "name", ["__init__.py", "datasets", "..%2fpages.py", "%00.js", "x" * 300 + ".js"]
)
def test_only_assets_are_served(name):
    assert problem(client.get(f"/assets/{name}"), 404)


def test_a_plan_as_a_spreadsheet_keeps_names_as_text():
    response = post(changed(EXAMPLE, "/households/0/id", "=1+1"), "spreadsheets")
    assert "plan.xlsx" in response.headers["content-disposition"]
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    assert dict(book["Summary"].values)["savings"] == 0.7
    assert (book["Schedule"]["A2"].value, book["Schedule"]["A2"].data_type) == ("=1+1", "s")
    assert problem(post({}, "spreadsheets")).pointer == "/step_minutes"
