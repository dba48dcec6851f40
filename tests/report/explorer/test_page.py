"""The page in Chromium, used with the mouse and the keyboard, from a file and with no network."""

import csv
import re
import shlex
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from made_up_runs import neighbouring_tours, sphere_front, write_made_up_run
from modeco.core.problem import Alternatives
from modeco.io.spreadsheet_text import escape_formulas
from modeco.problems.kind import Layout, View
from network_kind import PLANS, TOWNS, install, write_network_run
from support import SAMPLES, modeco_command

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("no_pictures")]


class Explorer:
    """One tab. Whatever reads it waits until the page has redrawn itself."""

    def __init__(self, tab):
        self.tab = tab

    def open(self, *folders, width=1400):
        done = modeco_command("show", *folders, "--no-open", "--out", "page")
        assert done.status == 0, done.errors
        self.tab.set_viewport_size({"width": width, "height": 1200})
        self.tab.goto(Path("page/front.html").resolve().as_uri())

    def find(self, selector):
        self.tab.wait_for_function("() => document.querySelector('main').ariaBusy === 'false'")
        return self.tab.locator(selector)

    def text(self, selector):
        return self.find(selector).text_content()

    def texts(self, selector):
        return self.find(selector).all_text_contents()

    def rows(self, selector):
        cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.find(f"{selector} tbody tr").evaluate_all(cells)

    def field(self, label):
        return self.find("#controls").get_by_label(label, exact=True)

    def selected(self):
        return int(self.text("#solution-heading").split()[1])

    def select(self, number):
        self.find("#number").fill(str(number))
        self.tab.keyboard.press("Enter")

    def compare(self, kept, selected):
        self.select(kept)
        self.find("#keep").click()
        self.select(selected)

    def spot(self, selector, across=0.5, down=0.5):
        box = self.find(selector).first.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def click_at(self, spot):
        self.tab.mouse.move(*spot, steps=2)
        self.find(".hovertext").wait_for(state="attached")
        self.tab.mouse.click(*spot)

    def drag(self, start, end):
        self.tab.mouse.move(*start)
        self.tab.mouse.down()
        self.tab.mouse.move(*end, steps=3)
        self.tab.mouse.up()
        self.find("#status:has-text('limits')").wait_for()

    def download(self, button):
        with self.tab.expect_download() as started:
            self.find(button).click()
        with started.value.path().open(encoding="utf-8", newline="") as file:
            return list(csv.reader(file))

    def listed(self, column):
        """Return all the names in one of the lists of elements."""
        for button in self.find(f"{column} .more:visible").all():
            button.click()
        return self.texts(f"{column} :is(.chips li, .shares button)")

    def assert_agrees_with_pick(self):
        done = modeco_command(*shlex.split(self.text("#command"))[1:])
        assert done.output.startswith(f"Solution {self.selected()} of"), self.text("#command")


@pytest.fixture(scope="module")
def tab():
    if not (program := shutil.which("chromium")):
        pytest.skip("install Chromium, which is Debian's package chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        yield browser.new_context(offline=True).new_page()


@pytest.fixture
def page(tab):
    """The page must raise no error, and ask for nothing but its own file."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error.stack),
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "request": lambda sent: (
            re.match(r"data:|blob:|file:.*/front\.html$", sent.url) or faults.append(sent.url)
        ),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield Explorer(tab)
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def sample(name):
    return shutil.copytree(SAMPLES / name, Path(name))


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file))


def links(tour):
    return {" \u2013 ".join(sorted(link, key=int)) for link in zip(tour, tour[1:] + tour[:1], strict=True)}


def line(kind, solutions, **keywords):
    front = [[row, (len(solutions) - row) ** 2] for row in range(len(solutions))]
    return write_made_up_run(Path(kind), kind, front, solutions, **keywords)


def test_a_tour_of_the_first_release_is_clicked_drawn_compared_and_downloaded(page):
    page.open(run := sample("run-folder-1"))
    (names, *front), tours = table(run / "front.csv"), table(run / "solutions.csv")
    page.assert_agrees_with_pick()
    page.click_at(page.spot("#pairs .point"))
    assert page.selected() == 1
    for key, number in [("ArrowRight", 2), ("ArrowLeft", 1)]:
        page.tab.keyboard.press(key)
        assert page.selected() == number
    assert page.texts("#details li") == tours[0]
    assert sorted(page.texts("#details figure:first-child text")) == sorted(tours[0])
    stops = [[f"stop {place}", city] for place, city in enumerate(tours[0], start=1)]
    assert page.download("#download-solution")[1:] == [*map(list, zip(names, front[0], strict=True)), *stops]

    page.compare(1, 4)
    longer, cheaper = int(front[3][0]) - int(front[0][0]), int(front[0][1]) - int(front[3][1])
    assert page.text("#trade").endswith(f"gains {cheaper:,} in toll, and gives up {longer:,} in distance.")
    added = links(tours[3]) - links(tours[0])
    assert set(page.listed("div.only-selected")) == added
    assert set(page.listed("div.only-kept")) == links(tours[0]) - links(tours[3])
    assert page.find("path.only-selected").first.get_attribute("d").count("M") == len(added)

    uses = Counter(link for tour in tours for link in links(tour))
    assert set(page.listed("#in-all")) == {link for link in uses if uses[link] == len(tours)}
    assert set(page.listed("#in-some")) == {link for link in uses if uses[link] < len(tours)}
    assert len(set(page.listed("#in-none")) - set(uses)) == 12 * 11 / 2 - len(uses)


def test_the_front_and_the_solution_do_not_cover_the_elements_when_scrolled(page):
    page.open(sample("run-folder-1"))
    page.tab.set_viewport_size({"width": 1400, "height": 700})
    page.find("#elements").evaluate("section => section.scrollIntoView()")
    *upper, elements = (page.find(name).bounding_box() for name in ("#front", "#solution", "#elements"))
    assert all(box["y"] + box["height"] <= elements["y"] for box in upper)


def test_an_open_path_has_no_link_back_to_its_start(page):
    paths = [(1, 2, 3, 4), (1, 2, 4, 3)]
    page.open(line("open-tsp", paths, maps={"cost 1": np.array([[0, 0], [1, 0], [1, 1], [0, 1]])}))
    page.select(1)
    assert page.text("#details h3") == "4 stops, from the first to the last"
    assert page.find("#details path").get_attribute("d").count("M") == 3
    page.compare(1, 2)
    assert page.listed("div.only-selected") == ["2 \u2013 4"]
    assert page.listed("div.only-kept") == ["2 \u2013 3"]
    assert set(page.listed("#in-all")) == {"1 \u2013 2", "3 \u2013 4"}
    assert page.listed("#in-none") == ["1 \u2013 3", "1 \u2013 4"]


@pytest.mark.parametrize("has_map", [True, False])
def test_each_vehicle_has_its_own_colour_and_list_and_plans_are_compared_by_links(page, has_map):
    plans = [(), (1, 2, 3, 1, 4), (1, 2, 3, 5)]
    points = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, -1]])
    maps = {"cost 1": points} if has_map else {}
    page.open(line("vrp", plans, maps=maps, size=6, places=list("123456")))
    page.select(1)
    assert page.texts("#details h3") == ["No vehicle sets out", "Does not visit 5 places"]
    page.select(2)
    assert page.texts(".vehicles h4") == ["■Vehicle 1: 2 stops", "■Vehicle 2: 1 stop"]
    assert page.texts(".vehicles > div:first-child li") == ["2", "3"]
    styles = "(all, name) => all.map(each => getComputedStyle(each)[name])"
    strokes = page.find("#details path").evaluate_all(styles, "stroke")
    assert strokes == page.find(".vehicles .swatch").evaluate_all(styles, "color")
    assert len(set(strokes)) == 2
    assert [path.get_attribute("d").count("M") for path in page.find("#details path").all()] == [3, 2]
    assert page.texts("#details .depot") == ["1"]
    assert page.texts("#details circle.unvisited") == page.listed("div.unvisited") == ["5", "6"]
    assert page.download("#download-solution")[3:] == [
        ["vehicle 1 depot", "1"],
        ["vehicle 1 stop 1", "2"],
        ["vehicle 1 stop 2", "3"],
        ["vehicle 2 depot", "1"],
        ["vehicle 2 stop 1", "4"],
    ]

    page.compare(2, 3)
    assert page.texts("#details h3")[0] == "Uses 1 vehicle, instead of 2"
    assert (page.listed("div.now-visited"), page.listed("div.unvisited")) == (["5"], ["4"])
    assert page.listed("div.only-selected") == ["3 \u2013 5", "1 \u2013 5"]
    assert page.listed("div.only-kept") == ["1 \u2013 3", "1 \u2013 4"]
    used = links(list("12314")) | links(list("1235"))
    assert (page.listed("#in-all"), set(page.listed("#in-some"))) == ([], used)
    assert len(set(page.listed("#in-none")) - used) == 6 * 5 / 2 - len(used)
    assert page.texts("#shared-maps .unvisited") == ["6"] * has_map
    page.field("cost 1 at least").fill("1")
    page.find("#status:has-text('limits')").wait_for()
    assert set(page.listed("#in-all")) == {"1 \u2013 2", "2 \u2013 3"}


def drawn(page, section, layer):
    """Return the points that a layer of a map marks, and the number of its lines."""
    paths = page.find(f"{section} path.{layer}").all()
    lines = sum(path.get_attribute("d").count("M") for path in paths)
    return page.texts(f"{section} .mark.{layer}"), lines


def test_the_elements_of_an_outsider_s_kind_are_drawn_and_compared_on_its_map(page, monkeypatch):
    install(monkeypatch)
    page.open(write_network_run())
    page.click_at(page.spot("#pairs .point"))
    assert page.texts("#details .chips li") == list(PLANS[0])
    assert page.texts("#details svg text") == list(TOWNS)
    assert drawn(page, "#details", "unchosen") == (["Mill", "Quay", "<b>$Fort$"], 5)
    assert drawn(page, "#details", "chosen") == (["Mill"], 2)
    assert page.texts("#details .legend li") == ["■<i>$coast^$ line"]
    assert page.text("#details figcaption").startswith("The <u>$county^$. The chosen parts")
    assert page.find("figure").locator("b, i, u").count() == 0
    assert drawn(page, "#shared-maps", "always") == (["Mill"], 0)

    page.find("#keep").click()
    page.find("#next").click()
    assert drawn(page, "#details", "chosen") == (["Mill"], 1)
    assert drawn(page, "#details", "only-selected") == (["Quay"], 2)
    assert drawn(page, "#details", "only-kept") == ([], 1)
    assert page.listed("div.only-kept") == ["lane", "licence"]


def test_the_routes_of_an_outsider_s_kind_are_drawn_on_its_map(page, monkeypatch):
    install(monkeypatch, view=View(Layout.ROUTES, "stop"), check=lambda self, solution: None)
    page.open(write_network_run([("Inn", "Mill", "Inn", "7", "Quay")]))
    assert page.texts("#details .depot") == ["Inn"]
    assert page.texts("#details circle.unvisited") == page.listed("div.unvisited") == ["<b>$Fort$"]
    assert [path.get_attribute("d").count("M") for path in page.find("#details path").all()] == [5, 2, 3]


def test_a_run_whose_kind_is_not_installed_is_a_list_of_labels(page):
    page.open(write_network_run())
    page.select(2)
    assert page.texts("#details li") == list(PLANS[1])
    assert page.find("figure").count() == 0


def test_brushing_limits_the_choice_the_elements_and_the_download(page):
    page.open(run := sample("run-folder-1-knapsack"))
    assert page.listed("#in-all") == ["Book"]
    assert page.text("#in-none h3") == "In no solution: 1 item"  # which that release did not name
    x, y = page.spot("#pairs .point >> nth=2")
    page.drag((x - 12, y - 12), page.spot("#pairs .nsewdrag", 0.99, 0.99))
    assert "3 of 5 solutions" in page.text("#status")
    assert re.fullmatch(
        r"modeco pick \S+ --at-least use=20\.\d+ --at-most joy=21\.\d+", page.text("#command")
    )
    page.assert_agrees_with_pick()
    assert sorted(page.listed("#in-all")) == ["Book", "Rope", "Water"]
    assert [row[2:] for row in page.download("#download-points")[1:]] == table(run / "front.csv")[3:]
    page.find("#zoom").check()
    assert page.find("#pairs .point").count() == 3
    page.find("#in-some button:text-is('Stove')").click()
    assert page.find("#pairs .trace:last-child .point").count() == 2
    assert "with Stove" in page.text("#legend")

    page.field("use at least").fill("27")
    assert page.text("#status") == "No solution is within the limits."
    page.find("#clear").click()
    assert page.field("use at least").input_value() == ""
    page.field("Weight of use").fill("-1")
    assert "not negative" in page.text("#status")


@pytest.mark.parametrize("objectives", [2, 9])
def test_limits_weights_and_the_knee_agree_with_pick_even_where_rounding_decides(page, objectives):
    random = np.random.default_rng(objectives)
    # On a plane all sums are equal, apart from their last bits.
    signs = np.resize([1, -1], objectives)
    front = np.unique(random.multinomial(30, [1 / objectives] * objectives, 200), axis=0)
    front = np.vstack([front, 30 * np.eye(objectives)]) * 0.1 * signs
    names = [f"goal {number}" for number in range(objectives)]
    solutions = [(row,) for row in range(len(front))]
    page.open(write_made_up_run(Path("run"), "own", front, solutions, names=names, maximised=names[1::2]))
    chosen = set()
    for label, value in [
        ("goal 0 at least", 0.1),
        ("goal 0 at most", 1.7),
        ("goal 1 at least", -1.8),
        ("Weight of goal 0", 1.0001),
        ("Slider for the weight of goal 1", 3),
        ("Weight of goal 1", 0),
    ]:
        page.assert_agrees_with_pick()
        page.field(label).fill(str(value))
        chosen.add(page.selected())
    page.assert_agrees_with_pick()
    page.find("#unscaled").check()
    assert "--weights 1.0001,0" in page.text("#command")
    assert page.text("#command").endswith("--unscaled")
    page.assert_agrees_with_pick()
    assert len(chosen) > 1


def test_parallel_coordinates_and_pairs_are_linked(page):
    front = sphere_front(40, 4)
    page.open(write_made_up_run(Path("run"), "own", front, [(row,) for row in range(40)]))
    assert page.find("#pairs > div").count() == 6
    page.find("#paired").get_by_label("cost 4").uncheck()
    assert page.texts("#pairs .xtitle") == ["cost 1", "cost 1", "cost 2"]
    axis = "#parallel .shapelayer path[data-index='1']"
    page.click_at(page.spot(axis, down=1))
    assert front[page.selected() - 1, 1] > np.sort(front[:, 1])[-5]
    x, top = page.spot(axis, down=0)
    page.drag(page.spot(axis), (x, top - 5))
    limit = float(page.field("cost 2 at most").input_value())
    assert limit == pytest.approx((front[:, 1].min() + front[:, 1].max()) / 2, rel=0.03)
    assert page.field("cost 2 at least").input_value() == ""
    assert page.find("#pairs .trace:last-child .point").count() == 3 * (front[:, 1] <= limit).sum()
    page.assert_agrees_with_pick()


def test_several_runs_share_the_plots(page):
    first, second = sample("run-folder-1-sets"), sample("run-folder-2-sets")
    page.open(first, second, first.resolve())
    sizes = [len(table(run / "solutions.csv")) for run in (first, second)]
    assert [(row[0][1:], int(row[3])) for row in page.rows("#runs")] == [
        (first.name, sizes[0]),
        (second.name, sizes[1]),
    ]
    assert page.find("#pairs .point").count() == sum(sizes)
    assert page.find("#history .trace").count() == 2
    page.find("#measure").select_option(label="best gain")
    assert page.text("#history .ytitle") == "best gain"
    page.find("#keep").click()
    page.find("#run").select_option(second.name)
    assert f"in {second.name}" in page.text("#solution-heading")
    assert f"of {first.name}, it gains" in page.text("#trade")
    page.assert_agrees_with_pick()


def test_an_order_shows_its_fewest_moves_by_keyboard_in_a_narrow_window(page):
    page.open(line("permutation", [tuple("abcde"), tuple("acdeb"), tuple("aedcb")]), width=340)
    press = page.tab.keyboard.press
    for target, key in [("plots", "Home"), ("keep", "Enter"), ("download-solution", "Shift+Tab")]:
        for _ in range(30):
            if page.find(":focus").evaluate_all("all => all[0]?.id") == target:
                break
            press("Tab")
        press(key)
    assert page.texts("#details li") == list("abcde")
    page.find("#plots").press("ArrowRight")
    assert page.rows("#details") == [["b", "2", "5"]]
    assert page.listed("#in-all") == ["position 1: a"]
    assert page.tab.evaluate("document.documentElement.scrollWidth") == 340


def test_choices_show_their_changes_their_unused_options_and_their_ranges(page):
    solutions = [("AB"[row > 9], "steel", row / 4) for row in range(25)]
    options = Alternatives(options=["ABC", ["steel", "wood"], ()])
    page.open(line("choice", solutions, places=["pump", "frame", "flow"], alternatives=options))
    page.select(2)
    assert page.rows("#details") == [["pump", "A"], ["frame", "steel"], ["flow", "0.25"]]
    page.compare(2, 11)
    assert page.rows("#details") == [["pump", "A", "B"], ["flow", "0.25", "2.5"]]
    assert page.listed("#in-all") == ["frame = steel"]
    assert page.texts("#in-some li") == ["pump = B60%", "pump = A40%"]
    assert page.listed("#in-none") == ["pump = C", "frame = wood"]
    assert page.rows("#ranges") == [["flow", "0", "3", "6"]]
    page.find("#search").fill("WOOD")
    assert page.listed("#in-none") == ["frame = wood"]


def test_an_assignment_with_one_objective_has_no_front_to_plot(page):
    page.open(write_made_up_run(Path("run"), "qap", [[7]], np.array([[2, 1]])))
    assert page.rows("#details") == [["facility 1", "location 2"], ["facility 2", "location 1"]]
    assert not page.find("#front").is_visible()
    assert page.text("#history .ytitle") == "best cost 1"


def test_the_elements_that_no_solution_has_are_named(page):
    elements = ["=cheap", "two\nlines", 7, "dear"]
    page.open(line("own", [(), elements[:1], elements[:3]], alternatives=Alternatives(elements), size=4))
    assert page.listed("#in-none") == ["dear"]
    page.select(1)
    assert page.text("#details h3") == "0 elements"


def test_the_stored_samples_name_the_elements_and_options_that_no_solution_has(page):
    page.open(sample("run-folder-2-labels"))
    assert page.listed("#in-none") == ["dear"]
    page.open(sample("run-folder-2-choices"))
    assert page.listed("#in-none") == ["pumps = 3", "model = 300"]


def test_names_stay_text_in_the_page_the_plots_and_the_downloads(page):
    names = ["</script><b>a</b> $x$", "=1+1;@b &amp; %{x}", "<a href='x'>it's</a>"]
    places = ["<img src=x>", "-2+3", 'a,"b"', "__proto__"]
    maps = {names[0]: np.array([[0, 0], [0, 1], [1, 1], [2, 0.0]])}
    tours = [tuple(places), tuple(places[each] for each in (0, 2, 1, 3))]
    front, title = [[1, -2, 3], [2, -3, 4]], "</title><i>$title"
    folder = Path("=<u>run")
    page.open(
        write_made_up_run(folder, "tsp", front, tours, names=names, places=places, maps=maps, name=title)
    )
    assert page.text("h1") == title
    assert page.texts("#pairs .xtitle") == [names[0], names[0], names[1]]
    assert page.texts("#parallel .xtick text") == names
    page.click_at(page.spot("#pairs .point"))
    assert all(name in page.text(".hovertext") for name in names)
    assert page.texts("#details li") == page.texts("#details text") == places
    assert page.find("body").locator("img, a, i, u, svg [style*='font-weight:bold']").count() == 0
    rows = page.download("#download-solution")
    assert rows[1:4] == [
        [escape_formulas(name), str(value)] for name, value in zip(names, front[0], strict=True)
    ]
    assert [row[1] for row in rows[4:]] == list(map(escape_formulas, places))
    assert page.download("#download-points")[1][0] == "'=<u>run"
    page.field(f"{names[2]} at least").fill("4")
    assert page.selected() == 2
    page.assert_agrees_with_pick()


def test_a_large_front_is_thinned_with_a_note_and_still_agrees_with_pick(page, monkeypatch):
    monkeypatch.setattr("modeco.report.explorer.run_data._MOST_LABELS", 20_000)
    tours = neighbouring_tours(100_000, 8)
    page.open(write_made_up_run(Path("run"), "tsp", sphere_front(100_000, 2), tours))
    assert "details of 2,500 of the 100,000 solutions" in page.text("#thinning")
    assert "hold for all 100,000" in page.text("#elements-scope")
    assert f"{page.find('#pairs .point').count():,} of 100,000 points" in page.text("#drawn")
    assert page.texts("#details li") == list(map(str, tours[page.selected() - 1]))
    page.field("cost 1 at most").fill("123.4")
    page.assert_agrees_with_pick()
    assert "may differ" in page.text("#elements-scope")
    chosen = page.selected()
    page.find("#details button:has-text('nearest')").click()
    assert 0 < chosen - page.selected() < 100
    assert page.texts("#details li") == list(map(str, tours[page.selected() - 1]))
