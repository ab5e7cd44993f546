import re
from itertools import product

import pytest

from tests.monitoring.watching import DASHBOARDS, PANELS


@pytest.mark.parametrize("name", ["fleet", "billing"])
def test_panels_fill_the_grid_with_no_gap_or_overlap(name):
    panels = DASHBOARDS[name]["panels"]
    places = [panel["gridPos"] for panel in panels]
    cells = [(at["x"] + x, at["y"] + y) for at in places for x, y in product(range(at["w"]), range(at["h"]))]
    assert sorted(cells) == list(product(range(24), range(len(cells) // 24)))
    assert len({panel["id"] for panel in panels}) == len(panels)


def test_every_panel_explains_itself_and_uses_the_chosen_data_source():
    for panel in PANELS:
        assert panel["description"], panel["title"]
        assert panel["fieldConfig"]["defaults"]["unit"], panel["title"]
        assert panel["datasource"]["uid"] == "${datasource}", panel["title"]


def test_a_legend_names_only_labels_that_its_query_keeps():
    for target in (target for panel in PANELS for target in panel["targets"]):
        kept = re.search(r"(?:by|on) \((.*?)\)", target["expr"])
        assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= set(kept[1].split(", ") if kept else ()), target
