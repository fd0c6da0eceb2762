"""The manual: its examples run, its links lead somewhere, and its tables are the code's."""

import doctest
import html
import inspect
import re
import shlex
import zipfile
from pathlib import Path

import pytest

import sweep
from sweep.models import MODELS
from tests.conftest import ROOT, cli, unwrapped, write_table
from tests.inputs.test_readers import STARTS, saved
from tests.manual import measured_pages, reference_page

PAGES = {
    page.name: page
    for page in [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
}
BLOCK = re.compile(r"(?:<!-- (file|output of): (.*?) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
QUOTE = re.compile(r"<!-- text of: (.*?) -->\n> (.*)")


def blocks(page):
    return BLOCK.findall(PAGES[page].read_text("utf-8"))


def downloads():
    """Made-up files in the layouts that own-data.md has the reader download."""
    causes = {
        "Maternal disorders": 8000,
        "Maternal hemorrhage": 900,
        "Ectopic pregnancy": 400,
        "Maternal abortion and miscarriage": 3000,
    }
    measures = {"Incidence": 1, "Deaths": 0.002, "YLDs (Years Lived with Disability)": 0.01}
    rows = [
        [
            measure,
            "Kenya",
            "Female",
            f"{age}-{age + 4} years",
            cause,
            "Rate",
            2021,
            *(rate * share * f for f in (1, 1.2, 0.8)),
        ]
        for measure, share in measures.items()
        for cause, rate in causes.items()
        for age in STARTS
    ]
    with zipfile.ZipFile("IHME-GBD.zip", "w") as archive:
        archive.writestr(
            "data.csv",
            saved(["measure location sex age cause metric year val upper lower".split(), *rows]),
        )
    for name, column, figure in (("population", "PopFemale", 2000), ("fertility", "ASFR", 90)):
        rows = [
            [404, "Kenya", year, f"{age}-{age + 4}", figure]
            for year in (2020, 2021)
            for age in STARTS
        ]
        write_table(f"{name}.csv", [["LocID", "Location", "Time", "AgeGrp", column], *rows])


def run(line):
    command, _, file = line.partition(" > ")
    outcome = cli(*shlex.split(command)[1:])
    assert outcome.status == 0, (line, outcome)
    if file:
        Path(file).write_text(outcome.out, "utf-8")
    return outcome.out


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=pytest.mark.slurm if page == "clusters.md" else pytest.mark.slow)
        for page in PAGES
        if blocks(page)
    ],
)
def test_the_examples_run(page, monkeypatch):
    import dask

    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setenv("MPLBACKEND", "Agg")
    downloads()
    models, namespace, ci = dict(MODELS), {}, (ROOT / ".ci" / "run").read_text()
    try:
        with dask.config.set({"jobqueue.slurm.interface": "lo"}):
            for role, subject, language, text in blocks(page):
                if role == "file":
                    Path(subject).write_text(text, "utf-8")
                elif role == "output of":
                    printed = run(subject)
                    assert all(part.strip() in printed for part in text.split("\n\n"))
                elif language == "python":
                    exec(text, namespace)
                else:
                    assert language == "sh"
                    for line in text.splitlines():
                        assert run(line) is not None if line.startswith("sweep ") else line in ci, (
                            line
                        )
        for file, words in QUOTE.findall(PAGES[page].read_text("utf-8")):
            assert words in unwrapped(html.unescape(Path(file).read_text("utf-8")))
    finally:
        for name in set(MODELS) - set(models):
            del MODELS[name]


def test_the_citation_and_the_changelog_are_of_this_version():
    assert f"\nversion: {sweep.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {sweep.__version__}\n" in PAGES["CHANGELOG.md"].read_text("utf-8")


def test_the_reference_is_up_to_date():
    assert reference_page.PAGE.read_text("utf-8") == reference_page.page(), "run `make docs`"


@pytest.mark.slow
@pytest.mark.parametrize("path", measured_pages.PAGES, ids=lambda path: path.name)
def test_the_measured_tables_are_up_to_date(path):
    assert path.read_text("utf-8") == measured_pages.page(path), "run `make docs`"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")
    ):
        file = PAGES[page].parent / target if target else PAGES[page]
        assert file.exists(), target
        headings = re.findall(r"(?m)^#+ (.*)", file.read_text("utf-8") if anchor else "")
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
        ]


@pytest.fixture(scope="module")
def results():
    return sweep.run(locations="ethiopia", method="expected")


@pytest.fixture(scope="module")
def plan():
    return sweep.plan(locations="tanzania", budget=25e6)


PUBLIC = [getattr(module, name) for module in (sweep, sweep.plots) for name in module.__all__]


@pytest.mark.slow
@pytest.mark.parametrize("function", list(filter(inspect.isfunction, PUBLIC)))
def test_a_docstring_has_every_argument_and_an_example_that_runs(function, results, plan):
    text = inspect.getdoc(function)
    described = re.findall(r"(?m)^    \**(\w+): ", text.partition("Returns:")[0])
    assert described == list(inspect.signature(function).parameters)
    names = {"sweep": sweep, "results": results, "plan": plan}
    example = doctest.DocTestParser().get_doctest(text, names, function.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert failed == 0 < attempted


def test_the_readme_repeats_the_trust_pages_figures():
    rows = PAGES["trust.md"].read_text("utf-8").partition("“MMS for everyone”, from")[2]
    headline = re.search(r"MMS over IFA in Ethiopia.*", PAGES["README.md"].read_text("utf-8"))[0]
    for deaths, usd in re.findall(r"(?:cautious|hopeful) \| ([\d,]+) .*?\| (\S+)", rows)[:2]:
        assert re.search(rf"{deaths} [a-z ]*at USD {usd} ", headline)
