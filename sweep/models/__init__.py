"""The models. A new one needs its files and one line here."""

from importlib import import_module
from typing import Any

from sweep.errors import InputError, listing
from sweep.models.interface import Model

# Imported on demand: a run pays only for its own model.
MODELS = {
    "nutrition": "sweep.models.nutrition:Nutrition",
    "complications": "sweep.models.complications:Complications",
    "open-cohort": "sweep.models.open_cohort:OpenCohort",
    "care": "sweep.models.care:Care",
    "portfolio": "sweep.models.portfolio:Portfolio",
}
# What takes a model's place under the key `children`.
WITH_CHILDREN = {"nutrition": "sweep.models.children:Children"}


def model_class(name: str, children: bool = False) -> type[Model[Any]]:
    """The class registered under `name`."""
    if children and name not in WITH_CHILDREN:
        raise InputError(
            f"children: only the {listing(WITH_CHILDREN)} model follows children. Leave out "
            "--children, or --model."
        )
    module, _, attribute = (WITH_CHILDREN if children else MODELS)[name].partition(":")
    found: type[Model[Any]] = getattr(import_module(module), attribute)
    return found
