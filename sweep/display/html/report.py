"""One self-contained HTML file: no script, and nothing fetched."""

import base64
import io
import shlex
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from sweep.analysis import drivers, measures, pools, precision
from sweep.analysis.check import check, remarks, remarks_pass
from sweep.analysis.economics import dataset as economics
from sweep.analysis.economics import mix as budget
from sweep.analysis.economics.league import league
from sweep.analysis.economics.threshold import threshold
from sweep.analysis.external_figures import both_levels, outside_figures
from sweep.analysis.summary import Summary, summarize
from sweep.display.html import pages
from sweep.display.html import report_multi_location as report_many
from sweep.display.plots import charts
from sweep.display.plots.plotter import Plotter
from sweep.display.tables import check as check_display
from sweep.display.tables import economics as economics_display
from sweep.display.tables import evidence
from sweep.display.tables import league as league_display
from sweep.display.tables import multi_location as many
from sweep.display.tables import precision as precision_display
from sweep.display.terminal import text
from sweep.display.words import findings
from sweep.inputs.assemble.provenance import attrs_at
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.locations import title_of
from sweep.inputs.places.place import DATASETS, IHME, IHME_COUNTRIES, UN
from sweep.models.interface import CHILD_SCENARIO
from sweep.store.results import Results
from sweep.store.status import extent

# A plot with more lines or clouds than this cannot be read.
_MOST_PLOTTED_SCENARIOS = 16


def write_report(results: Results, out: Path | None = None) -> Path:
    """By default beside the store. It links to the explorer if that is there too."""
    path = pages.destination(results, out, pages.REPORT)
    explorer = pages.link(results, path, pages.EXPLORER)
    config = results.config
    is_many = many.is_many(results)
    many.analyse_together(results, remarks_pass())
    overview = report_many.overview(results) if pools.can_pool(results) else None
    detailed = (
        [] if is_many else [Plotter(results.only([each]).holding()) for each in config.locations]
    )
    # First, since the checks need the most memory, and plots then hold tallies.
    verified = [_verification(each.results) for each in detailed]
    summary = overview["summary"] if overview else detailed[0].summary
    meanings = [[results.title(k), v.in_words(), k] for k, v in config.scenarios.items()]
    has_choices = bool(results.model.interventions) or len(config.scenarios) > 1
    return pages.write_page(
        results,
        path,
        "report.html",
        explorer=explorer,
        abbreviations=findings.abbreviations(results),
        model=config.model,
        extent=extent(config),
        cautions=[*summary.warnings, *summary.notes],
        scenarios=[["Scenario", "Meaning", "Key in files"], *meanings] if has_choices else None,
        overview=overview and overview | {"plots": list(map(_image, overview["plots"]))},
        together=_verified_in_part(results, overview["largest"]) if overview and is_many else None,
        is_priced=bool(results.model.interventions) and not results.model.steps,
        locations=[_location(each) | found for each, found in zip(detailed, verified, strict=True)],
        command=findings.repeat_command(config),
        store=shlex.quote(results.path.name if results.path else "STORE"),
    )


def _image(figure: Figure) -> dict[str, str]:
    buffer = io.BytesIO()
    # The browser has its own fonts, for a name in a script that ours lacks.
    with mpl.rc_context(charts.STYLE), warnings.catch_warnings(action="ignore"):
        # `savefig` would draw it twice.
        FigureCanvasSVG(figure).print_svg(buffer, metadata={"Date": None, "Creator": None})
    description = f"{figure.get_suptitle()}; {figure.axes[0].get_xlabel()}".replace("\n", " ")
    return {"alt": description, "svg": base64.b64encode(buffer.getvalue()).decode()}


def _intervals(
    results: Results, summary: Summary, location: str, names: Sequence[str], averted: bool
) -> list[list[str]]:
    intervals = summary.averted if averted and summary.averted is not None else summary.totals
    here = intervals.sel(location=location)
    header = [f"{results.model.measures[k].long_name} ({here[k].attrs['units']})" for k in names]
    return [["Scenario", *header]] + [
        [results.title(scenario), *(text.with_interval(*here[name].values[at]) for name in names)]
        for at, scenario in enumerate(results.config.scenarios)
        if scenario != intervals.attrs.get("versus")
    ]


def _verification(results: Results) -> dict[str, Any]:
    found = check(results)
    return {
        "failed": bool(found.failures),
        "verdict": check_display.verdict(found),
        "remarks": check_display.remarks(found),
        "criteria": check_display.finding_rows(found.findings),
    }


def _verified_in_part(results: Results, locations: list[str]) -> dict[str, Any]:
    """The criteria take a second a location, but the caps that bind are quickly found."""
    return _verification(results.only(locations)) | {
        "locations": text.with_and(map(title_of, locations)),
        "remarks": remarks(results),
        "reach": evidence.reach_section(results, results.config.locations, results.title),
        "readings": evidence.readings_section(results, results.config.locations),
        "trials": evidence.trials_section(results, locations[0]),
    }


def _both_levels(results: Results) -> list[list[str]] | None:
    (place,) = results.places
    if place.label not in IHME_COUNTRIES:
        return None
    levels = both_levels(place.label)
    titles = {k: f"{v.long_name} ({v.units})" for k, v in INDICATORS.items()}
    header = (f"{k}, {DATASETS[k][0]}" + " (this run)" * (k == place.dataset) for k in levels)
    return [["", *header, "un over ihme"]] + [
        [
            titles.get(str(name), "Maternal deaths (per year)"),
            *map(text.compact, row),
            f"{row[UN] / row[IHME]:.2f}",
        ]
        for name, row in levels.iterrows()
    ]


def _location(plotter: Plotter) -> dict[str, Any]:
    results, summary, model = plotter.results, plotter.summary, plotter.results.model
    compared, strata = summary.averted is not None, model.labels()
    by_stratum = [("maternal_deaths", "age_group"), ("dalys", "age_group")]
    by_stratum += [("dalys", "cause")] if "cause" in strata else []
    by_stratum += [("live_births", "age_group")] if "year" in strata else []
    births = [
        name
        for name in ("stillbirths", "low_birth_weight_births", "preterm_births")
        if name in model.measures
    ]
    outcomes = [plotter.anemia()] if "anemia_mild" in model.comparables else []
    outcomes += [
        plotter.totals(n) if compared else plotter.by_stratum(n, "age_group") for n in births
    ]
    outside = outside_figures(results)
    priced = model.interventions and len(results.options) > 1 and not model.steps
    featured = measures.featured(results)
    totals = _intervals(results, summary, plotter.location, model.headlines, averted=False)
    return {
        "name": title_of(plotter.location),
        "findings": findings.findings(
            results, summary, plotter.location, f"{title_of(plotter.location)}'s"
        ),
        "versus": plotter.versus and results.title(plotter.versus),
        "averted_plots": [_image(plotter.averted(name)) for name in model.headlines if compared],
        "averted": _intervals(results, summary, plotter.location, model.headlines, averted=True),
        # One scenario reads better as a column.
        "totals": totals if len(totals) > 2 else list(zip(*totals, strict=True)),
        "strata_plots": [_image(plotter.by_stratum(*each)) for each in by_stratum],
        "outcome_title": "Anemia and births" if "anemia_mild" in model.comparables else "Births",
        "outcome_plots": list(map(_image, outcomes)),
        "reach": evidence.reach_section(results, [plotter.location], results.title),
        "readings": evidence.readings_section(results, [plotter.location]),
        "trials": evidence.trials_section(results, plotter.location),
        "economics": _economics(plotter) if priced else None,
        "league": _league(plotter) if model.steps else None,
        "featured": results.title(featured),
        "cause_plots": list(map(_image, plotter.deaths_by_cause(featured) if compared else ())),
        "children": _children(plotter) if model.child_scenarios else None,
        "drivers": _drivers(plotter),
        "precision": _precision(plotter),
        "both_levels": _both_levels(results),
        "outside": check_display.outside_rows(outside) if len(outside) else None,
        "outside_key": check_display.OUTSIDE_KEY,
        "inputs": _inputs(results, plotter.location),
    }


def _economics(plotter: Plotter) -> dict[str, Any]:
    results, found = plotter.results, plotter.economics
    by_rate = economics_display.at_each_rate(results, plotter.location, plotter.settings)
    perspectives = (
        list(found["perspective"].values)
        if len(plotter.scenarios) <= _MOST_PLOTTED_SCENARIOS
        else []
    )
    by_budget = [plotter.frontier]
    if results.model.child_scenarios:
        perspectives, by_budget = perspectives[-1:], [plotter.frontier, plotter.spending]
    return {
        "findings": economics_display.advice_sentences(results, by_rate),
        "threshold": economics_display.threshold_note(plotter.results, plotter.location),
        "ratios": [
            (
                economics_display.ratio_caption(results, e),
                economics_display.ratio_rows(e, results.title),
            )
            for e in by_rate
        ],
        "planes": [_image(plotter.plane(each)) for each in perspectives],
        "curves": [_image(plotter.acceptability(each)) for each in perspectives],
        "frontier": [_image(each()) for each in by_budget if budget.can_mix(results)],
        "notes": economics.cost_notes(results, plotter.settings),
    }


def _league(plotter: Plotter) -> dict[str, Any]:
    results, location, settings = plotter.results, plotter.location, plotter.settings
    found, most = league(results, location, settings), threshold(results, location).usd
    is_compared = len(results.options) > 1
    return {
        "findings": league_display.league_sentences(results, found, most),
        "table": league_display.league_section(results, found, most),
        "plots": [_image(plotter.league())],
        "threshold": economics_display.threshold_note(results, location),
        "alone": is_compared and league_display.comparison_section(results, location, settings),
        "notes": economics.cost_notes(results, settings),
    }


def _children(plotter: Plotter) -> list[list[str]]:
    """The children of the comparator's mothers, under each child scenario."""
    results, names = plotter.results, ("child_deaths", "wasting_prevalence", "unstunted_survivors")
    found = summarize(results, plotter.reference, [CHILD_SCENARIO])
    assert found.averted is not None
    totals, averted = (
        each.sel(location=plotter.location, scenario=plotter.reference)
        for each in (found.totals, found.averted)
    )
    columns = [
        totals[names[0]],
        averted[names[0]],
        100 * totals[names[1]],
        -averted[names[2]][:, [0, 2, 1]],
    ]
    header = [
        "For every child",
        "Deaths a year",
        "Averted",
        "Wasted, %",
        "Unstunted survivors gained",
    ]
    return [header] + [
        [each.title, *(text.with_interval(*column.values[at]) for column in columns)]
        for at, each in enumerate(results.model.child_scenarios.values())
    ]


def _drivers(plotter: Plotter) -> dict[str, Any]:
    found = [
        drivers.drivers(plotter.results, plotter.location, name)
        for name in ("dalys", "stillbirths")
    ]
    return {
        "plots": [_image(plotter.drivers(each)) for each in found if not each.rows.empty],
        "notes": list(dict.fromkeys(each.note for each in found if each.rows.empty)),
    }


def _precision(plotter: Plotter) -> dict[str, Any]:
    results = plotter.results
    if results.config.method == "expected":
        return {"rows": None, "key": ["No women were sampled, so there is none."]}
    if len(results.config.seeds) < 2:
        return {"rows": None, "key": ["It cannot be measured with one seed."]}
    return {
        "plots": [_image(plotter.noise())] if len(results.config.draws) > 1 else [],
        "rows": precision_display.precision_rows(results, plotter.precision, results.title),
        "key": precision_display.precision_key(results, precision.NOISE_RATIO),
    }


def _inputs(results: Results, location: str) -> list[list[str]]:
    rows = [["Input", "Value", "Grade", "Interval", "Source"]]
    for name, values in results.parameters_at(location).items():
        attrs, means = attrs_at(results.parameters[name].attrs, location), values.mean(axis=0)
        span = dict.fromkeys(text.compact(float(each)) for each in (means.min(), means.max()))
        lender = f"Borrowed from {attrs['borrowed_from']}: " if attrs["borrowed_from"] else ""
        figure = f"{' to '.join(span)} {attrs['units']}"
        rows.append(
            [
                f"{attrs['long_name']} ({name})",
                figure,
                attrs["grade"],
                attrs["interval_grade"] or "none",
                lender + attrs["source"],
            ]
        )
    return rows
