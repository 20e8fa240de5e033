import pytest

from app import __version__
from tests.support.service import ROOT
from tests.support.tools import tool

DEPLOY = ROOT / "deploy"
KUBERNETES = ("kubernetes-validate", "--strict")
COMPOSE = ("check-jsonschema", "--builtin-schema", "vendor.compose-spec")


@pytest.mark.parametrize(
    ("validator", "name", "field"),
    [
        (COMPOSE, "compose.yaml", "read_only"),
        (KUBERNETES, "kubernetes/deployment.yaml", "livenessProbe"),
        (KUBERNETES, "kubernetes/service.yaml", "targetPort"),
        (KUBERNETES, "kubernetes/scaling.yaml", "minReplicas"),
    ],
)
def test_it_fits_its_schema_and_would_not_with_a_misspelt_field(validator, name, field, tmp_path):
    tool(*validator, DEPLOY / name)
    (misspelt := tmp_path / "misspelt.yaml").write_text(
        (DEPLOY / name).read_text().replace(field, field + "z")
    )
    assert field + "z" in tool(*validator, misspelt, fails=True)


def test_the_deployment_names_this_version():
    assert f"commonwatt:{__version__}\n" in (DEPLOY / "kubernetes/deployment.yaml").read_text()
