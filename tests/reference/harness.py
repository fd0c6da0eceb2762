"""Run a reference, or the kernel on chosen women, for one draw and seed."""

from dataclasses import replace

import numpy as np

from kernels.complications import layout as complications_layout
from kernels.complications import run as complications_kernel
from kernels.nutrition import layout as nutrition_layout
from kernels.nutrition import run as nutrition_kernel
from kernels.open_cohort import run as open_kernel
from kernels.streams import key_record
from sweep.execution.tasks import whole_batch
from sweep.models.care import sampled as care
from sweep.models.care.calibration import as_followed
from sweep.models.complications import sampled as complications
from sweep.models.interface import values_of
from sweep.models.nutrition import sampled as nutrition
from sweep.models.nutrition import tables
from sweep.models.open_cohort import sampled as open_cohort
from sweep.workflow import study
from tests.reference.care import Care
from tests.reference.common import Dice, Ledger
from tests.reference.complications import Complications
from tests.reference.nutrition import Nutrition
from tests.reference.open_cohort import OpenCohort

REFERENCES = {
    "nutrition": Nutrition,
    "complications": Complications,
    "open-cohort": OpenCohort,
    "care": Care,
}


def model_and_batch(**keys):
    found = study(
        None, **{"locations": "ethiopia", "draws": [3], "seeds": [7], "method": "sample"} | keys
    )
    config, location = found.config, found.config.locations[0]
    values = values_of(found.inputs.sample(location, config.draws))
    return config.build_model(), whole_batch(config, location, values)


def reference(model, batch, women, by_woman):
    """Outputs by [scenario, row, age group, ...], and which women are borderline."""
    draw, p = next(batch.each_draw())
    plain, dice = (
        REFERENCES[model.name](p, model.options),
        Dice(batch.location, draw, batch.seeds[0], women),
    )
    ledgers = [Ledger(model.strata_shapes(), len(women), by_woman) for _ in batch.scenarios]
    for scenario, ledger in zip(batch.scenarios.values(), ledgers, strict=True):
        plain.simulate(scenario, dice, ledger)
    return {
        name: np.array([each[name] for each in ledgers]) for name in model.outputs
    }, dice.borderline


def kernel_by_woman(model, batch, women):
    """The same, from one call of the kernel for each woman."""
    alone, options = [range(woman, woman + 1) for woman in women], model.options
    if model.name == "care":
        followed = replace(batch, parameters=as_followed(batch.parameters))
        draw, p, ready = next(care.each_draw(followed, options))
        name = (batch.location, draw, batch.seeds[0])
        return care.unpacked(p, np.stack([care.of_women(ready, name, e) for e in alone], axis=1))
    if model.name == "open-cohort":
        one = next(open_cohort.each_cohort(batch, options))
        ledger = np.array(
            [open_kernel.simulate(one.tables, one.bands, one.keys, each)[0] for each in alone]
        )
        return open_cohort.outputs(
            ledger[None], one.parameters["anemia_disability_weight"], options
        )
    each_draw, layout, kernel, tallies = {
        "nutrition": (
            tables.each_draw,
            nutrition_layout,
            nutrition_kernel,
            nutrition.scenario_tallies,
        ),
        "complications": (
            complications.each_draw,
            complications_layout,
            complications_kernel,
            complications.scenario_tallies,
        ),
    }[model.name]
    draw = next(each_draw(model.followed(batch) if model.name == "nutrition" else batch, options))
    keys = [key_record(layout.DECISIONS, batch.location, draw.label, batch.seeds[0])]
    ledgers = zip(*(kernel.simulate(draw.tables, keys, each) for each in alone), strict=True)
    ages = len(model.labels()["age_group"])
    return {
        k: v[:, :, :ages] for k, v in tallies(draw, options, *map(np.concatenate, ledgers)).items()
    }
