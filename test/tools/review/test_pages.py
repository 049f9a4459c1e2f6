import json

import pytest

from support.made_labels import make_project
from support.made_runs import Sign, metres_of, surveyed, write_run
from support.small_maps import way, write_map
from tsr_fusion.map.index import MapIndex
from tsr_tools.label.site import LabelSite
from tsr_tools.survey.comparison import SurveyMap
from tsr_tools.survey.entries import stored_entries
from tsr_tools.survey.site import SurveySite
from tsr_tools.survey.store import SurveyStore

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

MARKUP = "<marquee>A & B"


def search(tab, text):
    tab.keyboard.press("l")
    tab.get_by_label("Class").fill(text)
    tab.keyboard.press("Enter")


def test_the_survey_page(tmp_path, serving, open_tab):
    osm = write_map(tmp_path / "map.osm", [way(1, [(0, 0), (600, 0)], maxspeed="100", name=MARKUP)])
    signs = [Sign("274-70", 100, -4.5), Sign("unknown", 200, -4.5), Sign("306", 300, -4.5)]
    run = write_run(tmp_path / MARKUP, signs, photos=True)
    with MapIndex(osm) as index, SurveyStore(tmp_path / "survey.sqlite") as store:
        store.update([entry.sign for entry in surveyed(osm, run)])
        world = SurveyMap(index)
        tab = open_tab(serving(SurveySite(store, world).site))
        expect(tab.locator("#reason")).to_contain_text("maxspeed 100, but the sign says 70")
        expect(tab.locator("#facts")).to_contain_text(f"{MARKUP} (way 1)")
        expect(tab.locator("#map")).to_contain_text(f"{MARKUP} · maxspeed 100")
        expect(tab.locator("#photo")).to_have_js_property("naturalWidth", 320)

        search(tab, "limit 100")
        expect(tab.locator("#status")).to_have_text("new.")
        view = tab.locator("#map").bounding_box()
        x, y = view["x"] + view["width"] / 2, view["y"] + view["height"] / 2
        tab.mouse.move(x, y)
        tab.mouse.down()
        tab.mouse.move(x + 50, y - 45)  # at 0.2 m a pixel
        tab.mouse.up()
        expect(tab.locator("#facts")).to_contain_text("left, going east")
        tab.keyboard.type("aa")
        expect(tab.locator("#notice")).to_contain_text("Give the sign a label")
        tab.keyboard.type("rr")
        expect(tab.locator("#count")).to_have_text("3 of 3 decided")
        tab.reload()
        tab.get_by_role("button", name="Undo").click()
        expect(tab.locator("#count")).to_have_text("2 of 3 decided")
        expect(tab.locator("#title")).to_contain_text("306")
        tab.keyboard.press("e")
        expect(tab.locator("#notice")).to_contain_text("1 accepted")
        entries = stored_entries(store, world)
    assert [entry.verdict for entry in entries] == ["accepted", "rejected", "open"]
    assert metres_of(entries[0]) == pytest.approx((110, 4.5), abs=0.5)
    (feature,) = json.loads((tmp_path / "survey.geojson").read_text())["features"]
    assert feature["properties"]["label"] == "274-100"


def test_the_label_page(tmp_path, serving, open_tab):
    with make_project(tmp_path, [30, 30, 50, 70, 70], source=MARKUP) as store:
        proposed = {1: "274-30", 3: "274-30", 5: "274-30", 7: "274-70", 9: "274-70"}
        store.add_batch((crop, label, 0.6) for crop, label in proposed.items())
        url = serving(LabelSite(store).site)
        tab = open_tab(url)
        expect(tab.locator("section h2")).to_contain_text(["274-30", "274-70"])
        expect(tab.locator("#origin")).to_contain_text(MARKUP)
        tab.keyboard.press("f")
        expect(tab.locator("#frame-view image")).to_be_visible()
        tab.keyboard.press("f")

        tab.keyboard.type("au")
        tab.keyboard.press("t")
        search(tab, "274-50")
        expect(tab.locator("#count")).to_contain_text("3 of 5")
        tab.keyboard.type("tg")
        expect(tab.locator("#notice")).to_contain_text("The batch is labelled")
        tab.keyboard.press("Control+z")
        expect(tab.locator("#count")).to_contain_text("3 of 5")

        other = open_tab(url)
        expect(other.locator("#count")).to_contain_text("3 of 5")
        other.keyboard.press("n")
        expect(other.locator("#count")).to_contain_text("4 of 5")
        tab.keyboard.press("a")
        expect(tab.locator("#notice")).to_contain_text("another tab")
        expect(tab.locator("figure[data-id='7']")).to_have_text("background")
        labels = {crop: decision.value for crop, decision in store.decisions().items()}
    assert labels == {1: "274-30", 3: "unsure", 5: "274-50", 6: "274-50", 7: "background"}
