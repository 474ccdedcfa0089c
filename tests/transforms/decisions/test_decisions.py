"""`hazscreen whatif` and `hazscreen siting`."""

import json
from typing import NamedTuple
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from studies import ANSWERS, Bench, at, invoke, square, stream

INDICES = ["hca_rating", "ahi_uncapped", "eri", "people_in_reach"]
SVG = "{http://www.w3.org/2000/svg}"


def report(*arguments):
    done = invoke(*arguments, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def cases(found):
    return pd.DataFrame(found["cases"]).set_index("case")


@pytest.fixture(scope="module")
def carbofuran(tmp_path_factory):
    return report("whatif", "carbofuran", "--out", tmp_path_factory.mktemp("case"))


def test_the_carbofuran_options_behave_as_in_the_paper(carbofuran):
    table = cases(carbofuran)
    alone, base = table[table["options"] == 1], table.at["base", "eri"]
    assert alone["eri"][["m1", "m2"]].tolist() == [base, base]
    assert (alone["eri"][2:] < 0.99 * base).all()
    assert alone["frequency_per_year"].tolist() == [1e-4, 1e-5, *[1e-3] * 6]
    assert set(table["eri_tolerability"][table["options"] <= 1]) == {"intolerable"}
    assert (len(table), carbofuran["smallest"], table.at["m2 + m7", "eri_tolerability"]) == (
        256,
        ["m2 + m7"],
        "alarp",
    )
    assert table.at["m1 + m2", "frequency_per_year"] == 1e-5


def test_the_plot_puts_each_case_on_its_side_of_the_line(carbofuran):
    svg = ElementTree.parse(carbofuran["files"][1]).getroot()
    upper = next(svg.iter(f"{SVG}polyline")).get("points").split()
    (x0, y0), (x1, y1) = (map(float, point.split(",")) for point in (upper[0], upper[-1]))
    below = {
        dot[0].text: float(dot.get("cy")) > y0 + (float(dot.get("cx")) - x0) * (y1 - y0) / (x1 - x0)
        for dot in svg.iter(f"{SVG}circle")
    }
    table = cases(carbofuran)
    clear = table[(table["risk_per_year"] / 1e-4 - 1).abs() > 0.01]
    assert {case: below[case] for case in clear.index} == clear["below_the_line"].to_dict()


class Works(NamedTuple):
    """It holds 20 t of toluene too."""

    stock: str = "chlorine,8,t,,"
    answer: str = "high"
    east_m: float = 0


def works(bench, own=None):
    """Sites beside a stream, with a town to their west, and two others that set the class breaks."""
    own = own or {"A": Works()}
    places = {site: at(each.east_m) for site, each in own.items()} | {"B": at(300), "C": at(-9000, 3000)}
    bench.table(
        "establishments",
        "id,name,lon,lat\n" + "".join(f"{site},=<b>{site},{x},{y}\n" for site, (x, y) in places.items()),
    )
    answers = "".join(f"{site},{each.answer}{',medium' * 9}\n" for site, each in own.items())
    bench.table("survey", f"id,{ANSWERS}\n{answers}B{',very_high' * 10}\nC{',low' * 10}")
    rows = [f"{site},{row}" for site, each in own.items() for row in (each.stock, "toluene,20,t,,")]
    bench.stock(*rows, "B,propane,90,t,,", "C,ammonia,1,t,,", columns=",concentration_pct,state")
    bench.layer(
        "population",
        [square(2000, -4000)],
        'count_column = "n"\ncoverage = "everywhere"',
        file="town.gpkg",
        n=[30_000],
    )
    return bench.layer("water", [stream(50)], file="stream.gpkg")


def test_each_option_gives_what_a_run_of_the_changed_study_does(bench):
    study = works(bench, {"A": Works("ammonia,8,t,,")}).write()
    flags = (
        "--chemical",
        "ammonia",
        "--stock",
        0.25,
        "--dilute",
        20,
        "--substitute",
        "chlorine",
        "--answer",
        "A.1=very low",
    )
    table = cases(report("whatif", study, "--site", "A", *flags))
    changed = {
        "base": Works("ammonia,8,t,,"),
        "stock 0.25": Works("ammonia,2,t,,"),
        "dilute 20": Works("ammonia,8,t,20,"),
        "stock 0.25 + substitute chlorine + answer A.1=very low": Works("chlorine,2,t,,", "very_low"),
    }
    run = works(bench, changed).run().site
    for case in changed:
        assert table.loc[case, INDICES].tolist() == pytest.approx(
            run.loc[case, INDICES].tolist(), rel=1e-9
        ), case


def test_class_breaks_are_held_and_published_results_are_not_touched(example, tmp_path):
    def contents():
        return {path: path.read_bytes() for path in example.out.rglob("*") if path.is_file()}

    before = contents()
    table = cases(report("whatif", example.out / "study", "--out", tmp_path))
    assert contents() == before
    published = (
        pd.read_parquet(example.run_folder / "screening.parquet").set_index("establishment_id").loc["015"]
    )
    assert table.loc["base", [*INDICES, "hca_class"]].tolist() == published[[*INDICES, "hca_class"]].tolist()
    # Among themselves, the cases would fill all three classes.
    assert (table["hca_rating"].nunique() > 3, set(table["hca_class"])) == (True, {"low"})
    assert table.at["X30", "frequency_per_year"] < table.at["base", "frequency_per_year"]
    assert table.at["training", "top_event_probability"] < table.at["base", "top_event_probability"]


def test_a_removed_event_gives_the_frequency_of_the_tree_without_it(bench):
    (bench.folder / "nodes.csv").write_text(
        "node,gate,inputs,probability\nT,or,a b,\na,basic,,0.01\nb,basic,,0.002\n"
    )
    bench.table("scenarios", "scenario_id,establishment_id,model\ns,A,leak").table(
        "consequences", "scenario_id,criterion,esi\ns,7.5,0.02"
    )
    study = bench.write('[[models]]\nname = "leak"\npath = "nodes.csv"\ndemands_per_year = 1')
    found = report("whatif", study, "--without", "a", "--without", "b")
    assert cases(found)["frequency_per_year"].tolist() == pytest.approx([1 - 0.99 * 0.998, 0.002, 0.01, 0])
    assert found["smallest"] == ["without a"]


def test_the_studys_own_consequences_get_only_certain_credit(bench):
    bench.stock("A,toluene,1,t").table(
        "scenarios", "scenario_id,establishment_id,frequency_per_year\ns,A,1e-3"
    )
    bench.table(
        "consequences",
        """
        scenario_id,criterion,measure,amount,concentration_mg_l,lc50_mg_l,exposure_hours,recovery_years,toxic_factor
        s,5.4,river_km,10,16,1,24,5,
        s,7.3,,10000,,,,,100
        """,
    )
    flags = "--stock", 0.125, "--dilute", 25, "--rate", 0.5, "--warning", 0.75, "--recovery", 0.625
    found = report("whatif", bench.write(), *flags)
    assert cases(found)["eri"][:6].tolist() == pytest.approx(
        [4 + 10, 2 + 10, 4 ** (1 / 3) + 5, 14, 4 + 5, 2 + 10]
    )
    assert "rate 0.5 changes none of these figures." in found["notes"]


def test_a_substitute_of_which_less_is_known_does_not_count_as_safer(bench):
    bench.stock("A,carbofuran,5,t", "A,toluene,10,kg").layer("water", [stream(50)])
    found = report("whatif", bench.write(), "--chemical", "carbofuran", "--substitute", "tetramethylsilane")
    assert cases(found).at["substitute tetramethylsilane", "risk_per_year"] < 1e-4
    assert (found["smallest"], any("less of the ERI is known" in note for note in found["notes"])) == (
        [],
        True,
    )


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return works(Bench(tmp_path_factory.mktemp("works"))).layer("ecosystem", [square(500, 3000)]).write()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ([], "whatif.toml: No such file or directory. Give a file of options"),
        (["--stock", "-1"], "--stock -1, stock_factor: it should be greater than or equal to 0"),
        (["--answer", "c2=great"], '"great" is not a rating'),
        (["--stock", "0.5"], 'Name the establishment with --site. The study has "A", "B", "C".'),
        (["--site", "a", "--stock", "0.5"], 'no establishment "a". Did you mean "A"?'),
        (
            ["--site", "A", "--dilute", "5"],
            'say which chemical it is for: the establishment holds "chlorine", "toluene".',
        ),
        (["--site", "A", "--chemical", "benzene", "--stock", "0.5"], 'holds no "benzene"'),
        (["--site", "B", "--dilute", "5"], "this gas cannot be held as a solution"),
        (["--site", "B", "--substitute", "methanoll"], 'Did you mean "methanol"?'),
        (["--site", "B", "--without", "X1"], "no basic event of a model that is attached"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(study, flags, said):
    done = invoke("whatif", study, *flags)
    assert (done.exit_code, said.lower() in done.stderr.lower()) == (2, True), done.stderr


def test_users_text_stays_text_in_the_table_and_the_plot(study, tmp_path):
    (tmp_path / "options.toml").write_text(
        '[[options]]\nname = "=1+<i>"\ndescription = "\\u001b[31m"\nstock_factor = 0.5'
    )
    done = invoke("whatif", study, "--site", "A", "--options", tmp_path / "options.toml", "--out", tmp_path)
    assert ("A: =<b>A" in done.stdout, "\x1b" in done.stdout) == (True, False)
    assert pd.read_csv(tmp_path / "whatif.csv")["case"].tolist() == ["base", "'=1+<i>"]
    assert "=1+<i>" in [text.text for text in ElementTree.parse(tmp_path / "whatif.svg").iter(f"{SVG}text")]


def place(name, *metres):
    return "--at", "{}={},{}".format(name, *at(*metres))


def test_a_candidate_scores_as_the_establishment_would_there(bench):
    flags = *place("town", -4000), *place("river", 0), *place("fields", 15_000)
    found = pd.DataFrame(
        report("siting", works(bench).write(), "--site", "A", *flags)["candidates"]
    ).set_index("candidate")
    assert found.at["fields", "rank"] == 1
    run = works(bench, {"town": Works(east_m=-4000), "fields": Works(east_m=15_000)}).run().site
    for name in ("town", "fields"):
        assert found.loc[name, INDICES].tolist() == pytest.approx(run.loc[name, INDICES].tolist(), rel=1e-6)
    assert found["reached_by"].to_dict() == {"fields": 0, "river": 1, "town": 0}
    assert "30,000 people" in found.at["town", "reason"]


def test_a_grid_is_ranked_and_mapped(study, tmp_path):
    gpd.GeoSeries([square(4990)], crs=4326).to_file(tmp_path / "plots.gpkg")
    done = invoke(
        "siting",
        study,
        "--stock",
        "propane=20 t",
        "--grid",
        2000,
        "--within",
        tmp_path / "plots.gpkg",
        "--out",
        tmp_path,
    )
    assert "25 places, the least harmful first" in done.stdout
    cells = gpd.read_file(tmp_path / "siting.gpkg", layer="siting")
    assert cells.to_crs(32648).area.to_numpy() == pytest.approx(4e6, rel=0.002)
    in_town = cells.intersects(shapely.Point(at(-4000)))
    assert cells["rank"][in_town].item() > cells["rank"].median()
    assert (cells["people_in_reach"][0], cells["people_in_reach"][in_town].item() > 1000) == (0, True)


def test_a_place_that_cannot_be_built_on_or_is_not_covered_never_wins(bench):
    works(bench).layer("ecosystem", [square(500, 9000)]).layer(
        "population", [square(2000, -4000)], 'count_column = "n"', file="town.gpkg", n=[30_000]
    )
    rows = "".join(
        "{},{},{}\n".format(name, *at(metres))
        for name, metres in (("blank", 20_000), ("marsh", 9000), ("town", -4000))
    )
    (bench.folder / "places.csv").write_text("name,lon,lat\n" + rows)
    (bench.folder / "plan.csv").write_text("Chemical,Quantity (t)\npropane,20\nPropanne,1\n")
    found = report(
        "siting",
        bench.write(),
        "--inventory",
        bench.folder / "plan.csv",
        "--candidates",
        bench.folder / "places.csv",
    )
    assert [(row["candidate"], row["rank"]) for row in found["candidates"]] == [
        ("town", 1),
        ("blank", 2),
        ("marsh", None),
    ]
    assert "no layer of population covers it" in found["candidates"][1]["reason"]
    assert "Only 1 of 2 places are covered by the layers of population" in found["warnings"][0]
    assert (
        'plan.csv, row 3, column "Chemical": This substance is not in the reference' in found["warnings"][1]
    )


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--grid", "500"], "Say what is planned"),
        (["--site", "A"], "Say where"),
        (["--site", "A", "--at", "10.8,106.7"], "write the longitude and then the latitude"),
        (["--site", "A", "--at", "-106.7,10.8"], "outside the study area"),
        (["--site", "A", "--grid", "5"], "more than 50,000 places"),
        (["--stock", "chlorine=20", "--grid", "5000"], "its quantity and the unit"),
        (["--stock", "chlorine=lots t", "--grid", "5000"], '--stock, row 1, column "quantity": "lots t"'),
    ],
)
def test_a_plan_that_cannot_be_tried_is_refused(study, flags, said):
    done = invoke("siting", study, *flags)
    assert (done.exit_code, said in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("row", "words"), [("sodium,20,t,", "reacts with water"), ("Zapex,6,t,H330", "would not follow")]
)
def test_what_cannot_be_diluted_is_refused(bench, row, words):
    said = invoke("whatif", bench.stock(f"A,{row}", columns=",h_codes").write(), "--dilute", 10)
    assert said.exit_code == 2
    assert words in " ".join(said.output.split())


def test_whatif_keeps_to_a_screening_verdict_and_can_remove_a_substance(bench):
    study = bench.layer("water", [stream(50)]).stock("A,chlorine,40,t", "A,LPG,1,t").write()
    found = report("whatif", study, "--chemical", "chlorine", "--stock", 0.5, "--stock", 0)
    table, without = cases(found), bench.stock("A,LPG,1,t").run().site.loc["A"]
    assert table.at["base", "eri_tolerability"] == "needs_assessment"
    assert found["verdict"].startswith(
        "The smallest combination that ends the need to assess its spills: stock 0"
    )
    columns = ["priority_score", "ahi_uncapped", "eri", "hca_rating"]
    assert table.loc["stock 0", columns].tolist() == pytest.approx(without[columns].tolist())


def test_a_substance_that_is_removed_takes_its_assessed_releases_with_it(tmp_path):
    table = cases(report("whatif", "carbofuran", "--out", tmp_path, "--stock", 0))
    assert table.loc["stock 0", ["eri", "priority_score"]].tolist() == [0, 0]


def test_siting_weighs_near_people_above_far_ones_and_counts_no_more_than_exist(bench):
    """A village of 2,000 lies beside one place, and a town of 20,000 lies 8 km from the other."""
    shapes = [square(200, 400), square(500, 48_000), square(3000), square(500, 40_000)]
    bench.layer("population", shapes, 'count_column = "n"\ncoverage = "everywhere"', n=[2000, 20_000, 0, 0])
    places = [f"--at={name}={','.join(map(str, at(east)))}" for name, east in (("near", 0), ("far", 40_000))]
    table = pd.DataFrame(report("siting", bench.write(), "--stock", "chlorine=20 t", *places)["candidates"])
    assert table["candidate"].tolist() == ["far", "near"]
    assert table["people_in_reach"].tolist() == pytest.approx([20_000, 2000], rel=0.01)
    assert (table["people_compared"] <= table["people_in_reach"]).all()
