"""Numbers, names and figures, as every page shows them."""

import base64
import io
import math
import re
from dataclasses import replace

import pytest

from blastoff import InputError
from blastoff.core.errors import BlastoffWarning
from blastoff.report.columns import column_text
from blastoff.report.display import Displayed
from blastoff.report.figures import add_legend, label_points
from blastoff.report.html import to_html
from blastoff.report.maps import draw_map
from blastoff.report.page import Page, Plot, Table
from blastoff.report.wording import listed, number, percent, shortened
from blastoff.stochastic import InformationValue, SaaSolution, Solution
from blastoff.stochastic.sample_average.problem import Interval
from tests.report.rules import check_presentation, clipped

IN_NO_FONT = "\U00030edd\U00031349"  # among the rarest of Chinese characters


class Named(Displayed):
    def __init__(self, name):
        self.name = name

    def _page(self):
        name = self.name

        def draw(figure):
            figure.subplots().set_yticks([0], [name])

        plots = [Plot(name, draw, name, 1, name="one"), Plot("Other", draw, name="two")]
        return Page(name, name, [(name, name)], [Table(name, [name], [[name]]), *plots], [name])


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1230355.2, 48698.6, 0.0], ["1,230,355", "48,699", "0"]),
        ([375.526, 16.6924, 0, None], ["375.53", "16.69", "0.00", "-"]),
        ([120.5, 0.0042], ["120.5000", "0.0042"]),
        ([170.0, 80.00000000001, -1e-13], ["170", "80", "0"]),
        ([4.66e-9, 2.5, math.nan], ["4.660e-09", "2.500e+00", "-"]),
        ([1024, 2**60 + 1], ["1,024", "1,152,921,504,606,846,977"]),
        ([True, "a", math.inf], ["yes", "a", "inf"]),
    ],
)
def test_a_column_has_one_number_format(values, texts):
    assert column_text(values) == texts


def test_words_for_numbers_and_names():
    assert list(map(number, [0.012345, 99.96, 12345.6, -0.0])) == ["0.0123", "100", "12,346", "0"]
    assert list(map(percent, [1e-5, 0.9, 0.9996, 1])) == ["under 0.1%", "90%", "over 99.9%", "100%"]
    assert [listed("ABCDEF"[:n]) for n in (1, 3, 6)] == ["A", "A, B and C", "A, B, C and 3 more"]
    assert shortened("A very long name of a satellite 12") == "A very long n…ite 12"
    assert shortened("東" * 30, 9) == "東東東…東"


def test_a_notebook_gets_a_fragment_that_keeps_text_as_text_and_styles_only_itself():
    html = Named('"><script>$x^{</script>')._repr_html_()
    assert not re.search("<(script|html|body|head|h1)", html) and "&lt;script&gt;" in html
    rules = re.findall(r"([^{}]+){", re.search("<style>(.*)</style>", html, re.DOTALL)[1])
    assert all(part.strip().startswith(".blastoff") for rule in rules for part in rule.split(","))
    assert html.count("<img") == 1 and "plot(&#x27;two&#x27;)" in html


def test_a_flag_in_a_note_is_kept_whole():
    assert "<p>&lt;Add <code>--area-m2</code>.</p>" in Named("<Add --area-m2.")._repr_html_()


def test_a_command_in_a_note_is_set_as_code():
    html = Named("Run `saa --passes both` for O`Neill.")._repr_html_()
    assert "<p>Run <code>saa --passes both</code> for O`Neill.</p>" in html


def test_a_date_on_a_card_is_kept_whole():
    assert "<dd>&lt; <time>2026-01-02</time> UTC</dd>" in Named("< 2026-01-02 UTC")._repr_html_()


def test_a_report_lists_the_inputs_that_were_given_as_a_study_would():
    inputs = {"on": False, "km": [550.0, 0.5], "file": "v1.0", "pairs": [[1, 2], [3]], "zero": 0}
    inputs |= {"unset": None, "empty": []}
    document = {"command": "", "status": "", "inputs": inputs, "versions": {}}
    html = to_html(Page("", "", [], []), document)
    assert re.findall("<tr><td>(.*)</td><td>(.*)</td>", html) == [
        ("file", "v1.0"),
        ("km", "550, 0.5"),
        ("on", "false"),
        ("pairs", "[1, 2], [3]"),
        ("zero", "0"),
    ]


def test_a_figure_is_chosen_by_name_and_needs_no_pyplot():
    shown = Named("$x^{ $")
    figure, stream = shown.plot(), io.BytesIO()
    assert figure.canvas.manager is None and figure._repr_png_().startswith(b"\x89PNG")
    figure.savefig(stream, format="pdf")
    assert stream.getvalue().startswith(b"%PDF")
    assert shown.plot("two").get_suptitle() == "Other"
    with pytest.raises(InputError, match="one, two"):
        shown.plot("three")


def test_a_letter_outside_the_usual_font_is_drawn_from_another():
    """Matplotlib's STIX has this one kana, so the test needs no font of the system's."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    label = Named("の").plot().axes[0].get_yticklabels()[0]
    fonts = [get_font(findfont(FontProperties(family=[name]))) for name in label.get_fontfamily()]
    assert any(font.get_char_index(ord("の")) for font in fonts)


def test_letters_that_no_font_has_stay_text_for_the_browser():
    shown = Named(IN_NO_FONT)
    with pytest.warns(BlastoffWarning, match="no installed font"):
        shown.plot()
    image = re.search(r'image/svg\+xml;base64,([^"]*)', shown._repr_html_())[1]
    assert f">{IN_NO_FONT}</text>" in base64.b64decode(image).decode()


def test_long_names_leave_a_map_its_own_labels():
    def draw(figure):
        draw_map(axes := figure.subplots(), (-140, -70, 42, 54))
        label_points(axes, [("West " * 30, -139, 53), ("East " * 30, -71, 43)])

    shown = Named("")
    shown._page = lambda: Page("", "", [], [Plot("Map", draw, name="map")])
    figure = shown.plot()
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert min(label.get_window_extent().x0 for label in axes.get_yticklabels()) >= 0
    corners = [corner for text in axes.texts for corner in text.get_window_extent().get_points()]
    assert len(corners) == 4 and all(axes.bbox.contains(*corner) for corner in corners)


@pytest.mark.parametrize("dpi", [50, 90, 300])
def test_nothing_is_clipped_from_a_wide_map_with_long_words(dpi):
    def draw(figure):
        draw_map(axes := figure.subplots(), (-192, -61, 12, 71))
        for k in range(4):
            dots = axes.scatter([-100], [40], c=[k], label="W" * 20 + str(k))
        figure.colorbar(dots, label="Two\nlines", shrink=0.7)
        add_legend(figure)

    shown = Named("")
    shown._page = lambda: Page("", "", [], [Plot("WW " * 26, draw, "W" * 200, 5.0, name="map")])
    assert clipped(shown.plot(), dpi) == []


def test_a_map_that_just_fills_its_figure_keeps_its_latitudes():
    def draw(figure):
        draw_map(axes := figure.subplots(), (-192, -61, 12, 71))
        dots = axes.scatter([-100], [40], c=[1], label="A")
        figure.colorbar(dots, label="Two\nlines", shrink=0.7)
        add_legend(figure)
        label_points(axes, [("A", -100, 40)])

    shown = Named("")
    shown._page = lambda: Page("", "", [], [Plot("W", draw, "W", 5.0, name="map")])
    assert clipped(shown.plot()) == []


SOLVED = Solution("optimal", -9.0, {"x": 2.0, "y": 0.0}, -9.0, -9.0, [(-20, 0), (-9, -9)], {"a": 1})
SAMPLED = SaaSolution(
    "complete", {"x": 2.0}, 5.0, Interval(5.4, 5.2, 5.6), Interval(5.0, 4.75, 5.25), 0.1, 0.0, 1024,
    [5.4] * 16, [5.0] * 16,
)  # fmt: skip


@pytest.mark.parametrize(
    ("solution", "words"),
    [
        (SOLVED, "The best first stage has an objective of -9. It sets x = 2."),
        (replace(SOLVED, status="time limit", lower_bound=-12.0), "so far. The first .* beat -12"),
        (replace(SOLVED, status="stalled", upper_bound=-3.0), "stalled.* can beat -3"),
        (Solution("interrupted", math.inf, {}, 1.0, math.inf), "No feasible first stage"),
        (SAMPLED, "better by more than 0.1"),
        (InformationValue(10.0, 7.0, math.nan), r"by 3 \(EVPI\). The average scenario gives no"),
    ],
)
def test_the_engine_states_its_answer(solution, words):
    check_presentation(solution)
    assert re.search(words, solution._page().answer)


def test_a_sampled_bound_is_never_shown_past_its_own_answer():
    facts = dict(SAMPLED._page().facts)
    assert (facts["Objective"], facts["No first stage beats"]) == ("5.00 ± 0.25", "5.00")
    assert facts["Solved on"] == "16 samples of 1,024 scenarios"
    most = replace(SAMPLED, lower_bound=SAMPLED.upper_bound, upper_bound=SAMPLED.lower_bound)
    assert dict(most._page().facts)["No first stage beats"] == "5.60"
