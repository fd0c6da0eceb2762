"""The report and its plots."""

import html
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.display.plots import charts
from tests.browser import browsing
from tests.conftest import TINY, assert_same_results, cli, refused, succeeds, write_table

HOSTILE = "<img src=x onerror=alert(1)> $a_$ 'b'"


def hostile_report(*arguments):
    table = write_table(
        "mine.csv",
        [["parameter", "mean", "source"], ["stillbirth_ratio", 0.02, "<script>alert(2)</script>"]],
    )
    scenarios = "scenarios=" + repr({HOSTILE: {}})
    hostile = ["--inputs", table, "--set", scenarios]
    succeeds("run", *TINY, *hostile, "--report", "--out", "s.zarr", *arguments)
    return Path("s.html").read_text("utf-8")


def test_the_report_leads_with_the_summarys_figures(store):
    assert cli("report", store, "--out", "r.html").status == 0
    page = Path("r.html").read_text("utf-8")
    averted = float(
        sweep.summarize(store, "baseline").stillbirths.sel(scenario="mms", statistic="mean")[0]
    )
    assert f"{round(averted, -2):,.0f} stillbirths" in page
    assert "the best next step is" in page[: page.index("<h2")]
    for heading in (
        "averts",
        "bears the burden",
        "Anemia and births",
        "What to buy",
        "drives",
        "Monte Carlo",
        "Verification",
        "Inputs",
        "Limits",
        "Repeat",
    ):
        assert re.search(f"<(h2 [^>]*|summary)>[^<]*{heading}", page), heading
    assert not re.search(r"""(src|href)=["'](?!data:|#)""", page)


@pytest.mark.slow
def test_names_stay_text_and_the_command_repeats_the_run():
    settings = ["--set", "options.ageing=false", "--set", "parameters.asfr=0.1"]
    page = hostile_report("--preset", "ihme", *settings, "--seeds", 1)
    assert "<script" not in page
    assert "<img src=x" not in page
    assert "&lt;script&gt;alert(2)" in page
    command = shlex.split(html.unescape(re.search("<pre>(.*?)</pre>", page)[1]))
    assert cli(*command[1:], "--out", "again.zarr").status == 0
    assert_same_results("s.zarr", "again.zarr")


def test_a_file_that_is_not_a_report_is_not_replaced(store):
    Path("mine.html").write_text("my own page")
    refused("report", store, "--out", "mine.html", naming="not one of our reports")


def test_a_file_in_the_explorers_place_does_not_cost_the_report():
    Path("s.explore.html").write_text("my own page")
    refused("run", *TINY, "--report", "--out", "s.zarr", naming="not one of our reports")
    assert Path("s.explore.html").read_text() == "my own page"
    assert "draw-sweeper" in Path("s.html").read_text()


def bar_lengths(figure):
    return np.array([[bar.get_width() for bar in part] for part in figure.axes[0].containers])


def test_the_bars_have_the_analyses_lengths(store):
    anemia = sweep.summarize(store).anemia_prevalence.values[0, :, 0]
    np.testing.assert_allclose(bar_lengths(sweep.plots.anemia(store)).sum(axis=0), 100 * anemia)
    share = sweep.drivers(store, "stillbirths")["share"][0]
    drawn = bar_lengths(sweep.plots.drivers(store, "stillbirths")).sum(axis=0)[0]
    assert drawn == pytest.approx(100 * share)
    rows = cli("precision", store, "--format", "csv").rows.query("measure == 'maternal_deaths'")
    drawn = bar_lengths(sweep.plots.noise(store))[0, 0]
    assert drawn == pytest.approx(100 * rows["noise_share"].max())


def test_the_curves_and_dots_lie_on_the_economics(store):
    def economics(**more):
        return sweep.economics(store, count="stillbirths", **more).squeeze()

    lines = sweep.plots.acceptability(store, count="stillbirths").axes[0].lines
    chances = economics(willingness_to_pay=lines[0].get_xdata()).probability_best
    np.testing.assert_allclose([line.get_ydata() for line in lines], 100 * chances.T)
    line = sweep.plots.budget_frontier(store, count="stillbirths").axes[0].lines[0]
    np.testing.assert_allclose(
        line.get_ydata(), economics(budget=line.get_xdata()).mix_averted[:, 0]
    )
    plane = sweep.plots.cost_effectiveness_plane(store, count="stillbirths")
    means = [line.get_xydata()[0] for line in plane.axes[0].lines if line.get_zorder() == 3]
    found = economics().sel(statistic="mean")
    np.testing.assert_allclose(means, np.c_[found.averted, found.extra_cost], atol=1e-6)
    assert "MMS for everyone" in [each.get_text() for each in plane.legends[0].get_texts()]


def test_a_plot_by_age_shows_the_summarys_means(store):
    (axes,) = sweep.plots.burden(store, "ylls", by="age_group").axes
    expected = sweep.summarize(store, by="age_group").ylls.sel(scenario="baseline")
    np.testing.assert_allclose(axes.lines[-1].get_xdata(), expected.values[0, :, 0])
    assert "YLLs per year" in axes.get_xlabel()


def test_a_forest_plot_shows_the_summarys_intervals(store):
    (axes,) = sweep.plots.averted(store, "stillbirths").axes
    expected = (
        sweep.summarize(store, "baseline").stillbirths.drop_sel(scenario="baseline").values[0]
    )
    assert list(axes.lines[-1].get_xdata()) == list(expected[:, 0])
    ends = [list(each[:, 0]) for each in axes.collections[0].get_segments()]
    assert ends == expected[:, 1:].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("model", ["nutrition", "complications", "open-cohort"])
def test_a_browser_finds_no_error_request_or_overflow(model):
    hostile_report("--model", model, "--location", "nigeria", "--draws", 70)
    with browsing("s.html", width=360) as page:
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.evaluate(
            "document.images.length > 5 && [...document.images].every(i => i.naturalWidth)"
        )


@pytest.mark.parametrize(
    "draw",
    [
        lambda labels: charts.forest("Title", "deaths per year", labels, np.eye(3) * 123_456),
        lambda labels: charts.curves(
            "A title",
            "USD",
            "DALYs",
            np.arange(3.0),
            dict.fromkeys(labels, np.arange(3e3, step=1e3)),
        ),
    ],
)
def test_long_labels_stay_inside_a_plot(draw):
    figure = draw(["a", "Balanced energy and protein for underweight women", "W" * 20])
    figure.draw_without_rendering()
    drawn, whole = figure.get_tightbbox(), figure.bbox_inches
    assert (drawn.min >= whole.min).all()
    assert (drawn.max <= whole.max).all()
    for legend in figure.legends:
        assert not legend.get_window_extent().overlaps(figure.axes[0].get_tightbbox())


def test_a_run_with_ageing_has_a_report_though_its_readings_have_no_ageing():
    succeeds("run", *TINY, "--preset", "ihme", "--report", "--out", "s.zarr")
    assert "cautious" in Path("s.html").read_text("utf-8")
