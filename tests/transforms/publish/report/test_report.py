"""`report.html` in headless Chromium. No page may log an error or ask for anything but itself."""

import os
import shutil

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect, sync_playwright

from hazscreen.transforms.measure import backdrop
from hazscreen.transforms.publish.report import explorer
from hazscreen.transforms.publish.report.html import write_report
from hazscreen.transforms.publish.summary import summarise
from hazscreen.transforms.store.stored_run import stored_runs
from studies import GEOD, LENIENT, at, invoke, publish, query, shown_in, square, stream

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH, nor named by CHROMIUM")
ROWS = "#list-rows tr"
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    flags = ["--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def show(browser):
    pages, wrong = [], []

    def show(file, width=1280, before="", **options):
        pages.append(
            page := browser.new_page(
                viewport={"width": width, "height": 800}, reduced_motion="reduce", **options
            )
        )
        page.on("console", lambda message: message.type == "error" and wrong.append(message.text))
        for event in ("pageerror", "dialog"):
            page.on(event, wrong.append)
        own = (file.as_uri(), "blob:", "data:")
        page.on("request", lambda request: request.url.startswith(own) or wrong.append(request.url))
        page.add_init_script(before)
        page.goto(file.as_uri())
        return page

    yield show
    for page in pages:
        page.close()
    assert wrong == []


def on_map(page, script):
    """Evaluated once the map has drawn what it was last asked to."""
    page.wait_for_selector("#map[aria-busy=false]")
    return page.evaluate(f"siteMap.then(async ({{ map, study }}) => {script})")


def drawn(page, source):
    return on_map(page, f"(await map.getSource('{source}').getData()).features")


def listed(page):
    return page.locator(f"{ROWS} button").all_text_contents()


def names(example, where="true", order="priority_rank, establishment_id"):
    return query(example.database, f"FROM screening WHERE {where} ORDER BY {order}")["name"].tolist()


@needs_chromium
def test_the_first_screen_has_the_counts_the_map_and_the_list(show, example):
    page, sites = show(example.report), query(example.database, "FROM screening")
    assert len(drawn(page, "sites")) == 79
    assert on_map(
        page, "['people', 'lines', 'sites'].every((id) => map.queryRenderedFeatures({ layers: [id] }).length)"
    )
    assert listed(page) == names(example)[:50]
    top = sites.query("priority_score >= 100 and priority_rank == 1").iloc[0]
    assert (
        page.locator(f"{ROWS}:first-child .index span").first.text_content()
        == f"{top['priority_score']:,.0f}"
    )
    counts = [
        (sites["priority_score"] >= 100).sum(),
        sites["priority_score"].between(30, 100, inclusive="left").sum(),
    ]
    assert page.locator(".tiles b").all_text_contents()[1:3] == list(map(str, counts))
    for part in (".tiles", "#map", "#legend-sites", ".maplibregl-ctrl-scale", f"{ROWS}:first-child"):
        expect(page.locator(part)).to_be_in_viewport()
    page.select_option("#colour-by", "ahi_class")
    expect(page.locator("#legend-sites")).to_contain_text("severe accident")
    assert (
        len({site["properties"]["colour"] for site in drawn(page, "sites")})
        == sites["ahi_class"].nunique() + 1
    )
    assert page.locator(".chart").evaluate("(image) => image.naturalWidth") > 0


@needs_chromium
def test_the_list_searches_filters_and_sorts_and_the_map_follows(show, example):
    page = show(example.report)
    page.fill("#search", "sao do")
    assert listed(page) == names(example, "name LIKE 'Sao Đỏ%'")
    page.fill("#search", "")
    page.select_option("#class-filter", "HCA medium")
    page.select_option("#sector-filter", "Pesticide")
    both = "hca_class = 'medium' AND sector = 'Pesticide'"
    assert listed(page) == names(example, both)
    assert len(drawn(page, "sites")) == len(listed(page)) > 2
    page.click("#list-head button:text-is('HCA')")
    assert listed(page) == names(example, both, "hca_rating DESC, priority_rank")

    for select in ("#class-filter", "#sector-filter"):
        page.select_option(select, index=0)
    for _ in range(2):
        page.click("#list-head button:text-is('ERI')")
    page.click("#more")
    assert listed(page) == names(example, order="eri NULLS LAST, priority_rank, establishment_id")
    page.check("#in-view")
    (west, south), (east, north) = on_map(page, "map.zoomTo(12, { duration: 0 }).getBounds().toArray()")
    seen = names(example, f"longitude BETWEEN {west} AND {east} AND latitude BETWEEN {south} AND {north}")
    assert (sorted(listed(page)), 0 < len(seen) < 50) == (sorted(seen), True)


@needs_chromium
def test_a_click_on_the_map_shows_the_sites_card_and_footprints(show, example):
    page = show(example.report)
    site = query(
        example.database, "FROM screening JOIN tree_results USING (establishment_id) ORDER BY priority_rank"
    ).iloc[0]
    place = [site["longitude"], site["latitude"]]
    on_map(page, f"void map.jumpTo({{ center: {list(map(float, place))}, zoom: 15 }})")
    page.wait_for_function("siteMap.then(({ map }) => map.loaded())")
    page.click("#map canvas")
    expect(page.locator("#card-title")).to_have_text(site["name"])
    card = " ".join(page.inner_text("#card").split())
    for line in invoke("explain", example.out, site["establishment_id"]).stdout.splitlines()[2:-1]:
        assert "---" in line or " ".join(line.split()) in card
    assert site["critical_path"] in card
    pictures = [each.get_attribute("aria-label") for each in page.locator("#card svg").all()]
    assert [words.split()[0] for words in pictures] == ["rank", "Fuzzy"]

    expected = query(
        example.database, f"FROM footprints WHERE establishment_id = '{site['establishment_id']}'"
    )
    radii = {}
    for ring in drawn(page, "footprints"):
        corners = np.array(ring["geometry"]["coordinates"][0])
        radii[ring["properties"]["effect"]] = GEOD.inv(*corners.T, *np.broadcast_to(place, corners.shape).T)[
            2
        ].mean()
    assert radii == pytest.approx(expected.set_index("effect")["radius_m"].dropna().to_dict(), rel=0.01)
    page.click("#back")
    assert drawn(page, "footprints") == []


@needs_chromium
def test_the_keyboard_reaches_a_card_and_comes_back(show, example):
    page = show(example.report)
    page.focus("#list-head th:last-child button")
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#card-title")).to_be_focused()
    expect(page.locator("#card-title")).to_have_text(names(example)[1])
    page.keyboard.press("Escape")
    expect(page.locator(f"{ROWS}:nth-child(2) button")).to_be_focused()


@needs_chromium
def test_it_fits_a_phone_and_serves_without_webgl_or_scripts(show, example):
    page = show(example.report, width=360, before="HTMLCanvasElement.prototype.getContext = () => null")
    expect(page.locator("#map-panel")).to_contain_text("no WebGL")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.click("#wanted button >> nth=0")
    expect(page.locator("#card-title")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    plain = show(example.report, java_script_enabled=False)
    assert names(example)[0] in plain.inner_text("noscript table")


@needs_chromium
def test_users_text_stays_text_across_the_antimeridian_and_history_is_drawn(show, bench):
    text = "</script><img src=x onerror=alert(1)>{{7*7}}"
    odd = f"__proto__'{text}"
    register = f"id,name,sector,zone,lon,lat\n{odd},{text},{text},{text},179.99,0\n__proto__,,,,-179.99,0"
    bench.table("establishments", register)
    bench.layer(
        "water", [shapely.LineString([(179.985, -0.1), (179.985, 0.1)])], f'name = "{text}"', name=[text]
    )
    for tonnes in (1, 90):
        stock = (
            f"{odd},chlorine,{tonnes},t",
            "__proto__,chlorine,9,t",
            f"{odd},{text},1,t",
            f"{odd},LPG,{text},t",
        )
        published = publish(bench.stock(*stock).write(LENIENT, f'name = "{text}"'))
    page = show(published.report)
    assert on_map(page, "map.getBounds().getEast() - map.getBounds().getWest()") < 1
    assert (page.inner_text("h1"), listed(page)) == (text, [text, "__proto__"])
    history = query(published.database, "FROM history ORDER BY run_id").set_index("establishment_id")
    for site, title in ((odd, text), ("__proto__", "__proto__")):
        page.click(f"#wanted button >> text='{title}'")
        expect(page.locator("#card-title")).to_have_text(title)
        ranks = ", ".join(map(str, history["priority_rank"][site]))
        expect(page.locator(f"#card svg[aria-label$='run to run: {ranks}']")).to_have_count(1)
    assert page.locator("img").count() == page.locator("img.chart").count() == 1


@needs_chromium
def test_a_large_study_has_less_detail_and_says_so(show, example, tmp_path, monkeypatch):
    for name, most in (("MOST_SITES", 30), ("MOST_CARDS", 5), ("MOST_WANTED_CARDS", 0)):
        monkeypatch.setattr(explorer, name, most)
    write_report(tmp_path / "report.html", stored_runs(example.out))
    page = show(tmp_path / "report.html")
    assert (len(drawn(page, "sites")), len(listed(page))) == (30, 30)
    expect(page.locator("#left-out")).to_contain_text(
        "the first 30 of 80 establishments. Full cards are given for the first 5"
    )
    page.click(f"{ROWS}:nth-child(6)")
    expect(page.locator("#card")).to_contain_text("its full card is left out")
    assert drawn(page, "footprints")


def test_the_list_has_the_terminals_figures(example):
    page, first = shown_in(example.report), summarise(example).top
    shown = list(
        zip(
            *(page["shown"][name][:10] for name in ("priority_rank", "priority", "HCA", "AHI", "ERI")),
            strict=True,
        )
    )
    assert shown == [
        (str(rank), *(each.split()[0].lstrip("~") for each in figures)) for rank, _, _, *figures in first
    ]


def test_a_study_with_nothing_known_reports_no_zeros(bench):
    page = publish(bench.write()).report.read_text(encoding="utf-8")
    assert page.count("<b>Unknown</b>") == 4


def test_a_large_layer_is_cut_down_and_the_report_says_so(bench, monkeypatch):
    monkeypatch.setattr(backdrop, "MOST_FEATURES", 20)
    monkeypatch.setattr(backdrop, "MOST_VERTICES", 200)
    ponds = [shapely.Point(at(300 * number)).buffer(1e-4 * number) for number in range(1, 31)]
    bench.layer("water", [*ponds, stream(400_000)], file="ponds.gpkg").layer("buildings", [square(50)])
    found = bench.appraise().backdrop.set_index("kind")["geometry"]
    assert (len(found["water"]), found["buildings"].geom_type) == (19, "Point")
    assert shapely.get_num_coordinates(found["water"].to_numpy()).sum() < 200
    assert found["water"].iloc[0].contains(ponds[-1].centroid)
    assert "has 19 of the 31 features of ponds" in publish(bench.write()).report.read_text(encoding="utf-8")
