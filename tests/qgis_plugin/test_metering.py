"""Loads from meters in Processing, and as plain QGIS draws them."""

import numpy as np
import pytest

import gisgas
from benchmarks import billing
from tests.qgis_plugin.running import Failed, run, values
from tests.qgis_plugin.test_stored_styles import classes, opened

pytestmark = pytest.mark.usefixtures("plugin")


@pytest.fixture
def files(tmp_path):
    """Three houses: one with two years of bills, one with two months, and one that the export lacks."""
    days = billing.weather(np.random.default_rng(0))
    truth = billing.Houses(np.array([1.0, 1.0]), np.array([1.0, 1.0]))
    billing.by_period(truth.names, billing.volumes(truth, days)).head(26).to_csv(
        tmp_path / "bills.csv", index=False
    )
    days.to_csv(tmp_path / "weather.csv", index=False)
    gisgas.write_results(gisgas.calculate(billing.street([*truth.names, "Shop"])), tmp_path / "town.gpkg")
    return {
        "INPUT": tmp_path / "town.gpkg",
        "READINGS": tmp_path / "bills.csv",
        "WEATHER": tmp_path / "weather.csv",
    }


def test_the_fits_are_drawn_by_quality_and_a_run_can_take_them(files):
    outputs = run("meters", **files)
    assert values(outputs["METER_OMISSIONS"], "name") == ["Shop"]
    assert classes(opened(files["INPUT"], "meter_fits")) == {"good fit": 1, "stays on its norm": 1}
    assert not opened(files["INPUT"], "gisgas_meters").readOnly()
    run("run", INPUT=files["INPUT"], SET="demand.basis=meters")
    flows = [feature["calc_demand_m3h"] for feature in opened(files["INPUT"], "consumers").getFeatures()]
    assert flows == pytest.approx([(1 + 15 + 26) * 0.06, 1, 1], rel=1e-3)


def test_the_two_files_swapped_are_refused_by_name(files):
    with pytest.raises(Failed, match=r"bills\.csv: no header row"):
        run("meters", INPUT=files["INPUT"], READINGS=files["WEATHER"], WEATHER=files["READINGS"])
