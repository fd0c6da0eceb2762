"""The models. A new one needs its files and one line here."""

from importlib import import_module
from typing import Any

from sweep.models.interface import Model

# Imported on demand: a run pays only for its own model.
MODELS = {
    "nutrition": "sweep.models.nutrition:Nutrition",
    "complications": "sweep.models.complications:Complications",
    "open-cohort": "sweep.models.open_cohort:OpenCohort",
    "care": "sweep.models.care:Care",
}


def model_class(name: str) -> type[Model[Any]]:
    """The class registered under `name`."""
    module, _, attribute = MODELS[name].partition(":")
    found: type[Model[Any]] = getattr(import_module(module), attribute)
    return found
