"""Configurations, flags, and the one clear message that each mistake gets."""

from pathlib import Path

import pytest

from sweep.config.resolve import built_in_names, default_store, resolve
from tests.conftest import TINY, cli, refused, succeeds, write_table

EXAMPLE = """\
locations: [ethiopia]
draws: [8, 13]
cohort_size: 1,000
inputs: [mine.csv]
parameters: {ifa_hemoglobin_shift: 5}
options: {step_days: 0, postpartum_days: 35}
scenarios:
  baseline:
  scale_up: {adequate_bmi: {mms: 0.6}, low_bmi: {bep: 0.6}}
"""


def config_file(text=EXAMPLE, encoding="utf-8"):
    Path("study").mkdir(exist_ok=True)
    write_table("study/mine.csv", [["parameter", "mean"], ["stillbirth_ratio", 0.02]])
    Path("study/plan.yaml").write_text(text, encoding)
    return "study/plan.yaml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_runs_with_inputs_beside_it(encoding):
    outcome = cli("run", config_file("# Côte\n" + EXAMPLE, encoding), "--seeds", 1)
    assert "Store: results/ethiopia-plan.zarr" in outcome.out
    assert "scale_up" in outcome.out


def test_flags_win_over_set_which_wins_over_the_file():
    config = resolve(
        config_file(),
        ["draws=3", "seeds=4", "options.ageing=false"],
        seeds=[9],
        preset="ihme",
        scenarios=["scale_up", "mms"],
        inputs=["b.csv"],
    )
    assert (config.draws, config.seeds, config.cohort_size) == ((0, 1, 2), (9,), 1000)
    assert [config.options[k] for k in ("step_days", "ageing", "postpartum_days")] == [7, False, 35]
    assert list(config.scenarios) == ["scale_up", "mms"]
    assert config.inputs == ("study/mine.csv", "b.csv")


def test_a_scenario_set_by_key_joins_the_six():
    assert len(resolve(None, ["scenarios.half.everyone.mms=0.5"]).scenarios) == 7


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("default", (100, 10, 160_000)),
        ("ihme", (10, 5, 20_000)),
        ("sizing", (5, 100, 20_000)),
        ("validation", (20, 20, 20_000)),
    ],
)
def test_built_in_sizes(name, sizes):
    config = resolve(name)
    assert (len(config.draws), len(config.seeds), config.cohort_size, len(config.scenarios)) == (
        *sizes,
        6,
    )


@pytest.mark.parametrize("name", built_in_names())
def test_every_built_in_configuration_can_be_planned(name):
    succeeds("run", name, "--location", "pakistan", "--dry-run")
    assert not any(Path().iterdir())


@pytest.mark.parametrize(
    ("given", "keys", "expected"),
    [
        ("default", {"locations": ["a", "b"]}, "a-b"),
        ("ihme", {"locations": "a", "model": "open-cohort"}, "a-open-cohort-ihme"),
        ("complications", {"locations": "a"}, "a-complications"),
    ],
)
def test_the_default_store(given, keys, expected):
    assert default_store(resolve(given, **keys), given) == Path(f"results/{expected}.zarr")


@pytest.mark.slow
def test_no_name_escapes_the_output_folder():
    hostile = [
        "--location",
        "../../x",
        "--set",
        "borrow_from=ethiopia",
        "--set",
        "scenarios={'../y': {}}",
    ]
    succeeds("run", *TINY[2:], *hostile, "--births", "--report")
    assert sorted(map(str, Path().glob("*/[!.]*"))) == [
        "results/x.births",
        "results/x.explore.html",
        "results/x.html",
        "results/x.zarr",
    ]


def test_a_vivarium_branches_file():
    text = "input_draw_count: 2\ninput_draws: [8, 221]\nrandom_seed_count: 3\n"
    text += "branches:\n  - intervention:\n      scenario: ['mms', 'baseline']\n"
    config = resolve(config_file(text))
    assert (config.draws, config.seeds, list(config.scenarios)) == (
        (8, 221),
        (0, 1, 2),
        ["mms", "baseline"],
    )
    refused(
        "run",
        config_file(text + "    population: {size: 5}\n"),
        naming="only intervention.scenario",
    )


@pytest.mark.parametrize(
    ("arguments", "naming"),
    [
        ("--location ethopia", "Did you mean 'ethiopia'"),
        ("", "No location"),
        ("--location ethiopia --location 179", "ethiopia is repeated"),
        ("--scenario mmms", "Did you mean 'mms'"),
        ("--scenario mms --scenario mms", "mms is repeated"),
        ("--model nutriton", "Did you mean 'nutrition'"),
        ("--preset imhe", "Did you mean 'ihme'"),
        ("defualt", "Did you mean 'default'"),
        ("absent.yaml", "absent.yaml does not exist"),
        ("--set cohortsize=5", "Did you mean 'cohort_size'"),
        ("--set options.step_day=7", "Did you mean 'step_days'"),
        ("--set options.step_days=3", "options.step_days: 3 will not do"),
        ("--set cluster.job=3", "Did you mean 'jobs'"),
        ("--set parameters.ifa_hb_shift=3", "Did you mean"),
        ("--set parameters.asfr=.nan", "not a number"),
        ("--set draws", "KEY=VALUE"),
        ("--set cohort_size=[1,2]", "cohort_size: a list is not a whole number"),
        ("--set locations.a=1", "locations: a set of `key: value` pairs will not do. Give one"),
        ("--set births=maybe", "births: 'maybe' will not do. Write true or false"),
        ("--seed-ids 4,4", "4 is repeated"),
        ("--seed-ids=-1", "negative"),
        ("--draws 0", "1 or more"),
        ("--draws 2 --draw-ids 1", "Give one of them"),
        ("--cohort-size 1.5", "whole number"),
        ("--set scenarios.x.everyone.ifa=60", "For 60%, write 0.6"),
        ("--set scenarios.x.everyone.iron=0.5", "scenarios.x.everyone.iron"),
        ("--set scenarios.x.evryone.ifa=0.5", "Did you mean 'everyone'"),
        ("--set scenarios.mms.everyone.mms=0.5", "built-in scenario"),
        ("--cluster slrum", "Did you mean 'slurm'"),
        (
            "--location ethiopia "
            "--set scenarios.x.everyone.ifa=0.9 --set scenarios.x.everyone.mms=baseline",
            "shares sum to",
        ),
        ("--location ethiopia --method expected --births", "no birth records"),
        ("--location ethiopia --method expected --preset ihme", "cannot age women"),
        ("--location ethiopia --draws 100000 --seeds 1000 --cohort-size 1000000", "the limit is"),
        ("--location ethiopia --out /proc/no/store.zarr", "Cannot write"),
        ("--location ethiopia --inputs absent.csv", "absent.csv does not exist"),
        ("--location ethiopia --set borrow_from=nigera", "Did you mean 'nigeria'"),
    ],
)
def test_a_mistake_gets_one_message_before_work_starts(arguments, naming):
    refused("run", *arguments.split(), naming=naming)
    assert not any(Path().iterdir())


BOMB = "a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"{new}: &{new} [{f'*{old}, ' * 9}]\n" for old, new in zip("abcdefgh", "bcdefghi", strict=True)
)


@pytest.mark.parametrize(
    ("text", "naming"),
    [
        ("draws: 1\ndraws: 2\n", 'line 2: found duplicate key "draws"'),
        ("draw: 5\n", "unknown key 'draw'. Did you mean 'draws'"),
        ("options:\n\tageing: true\n", "not tabs"),
        ("- a\n- b\n", "not a configuration"),
        ("draws: !!python/object/apply:os.mkdir [executed]\n", "could not determine a constructor"),
        ("draws: " + "[" * 2000 + "]" * 2000, "levels of nesting"),
        ("draws: &a [*a]\n", "contains itself"),
        (BOMB, "counting those of aliases"),
        ("cluster: {queue: 'a; rm -r x'}\n", "cluster.queue"),
        ('cluster: {directives: ["--qos=a\\nrm -r x"]}\n', "cluster.directives"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_named(text, naming):
    refused("run", config_file(text), "--location", "ethiopia", naming=["study/plan.yaml", naming])
    assert not Path("executed").exists()


def test_too_many_scenarios_meet_a_plain_limit():
    with pytest.raises(ValueError, match="limit") as error:
        resolve({"scenarios": {f"s{number}": {} for number in range(201)}})
    assert str(error.value) == (
        "scenarios: there are 201, and the limit is 200. Give fewer in one run."
    )
