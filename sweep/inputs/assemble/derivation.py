"""Which recipes a location needs, and the indicators that they read."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from sweep.inputs.assemble import world
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.places.place import UN, Place
from sweep.inputs.recipes import RECIPES
from sweep.inputs.recipes.recipe import Recipe

# How far the rule for hemoglobin's spread may be out: a log-sd of 0.2, which is a judgement.
_SD_FACTOR = Entry(
    "",
    "hemoglobin_sd_factor",
    "",
    mean=1.0,
    lower=math.exp(-1.96 * 0.2),
    upper=math.exp(1.96 * 0.2),
    distribution="lognormal",
    grade="derived",
    interval_grade="assumed",
    is_built_in=True,
)


class Derivation(NamedTuple):
    """The recipes in order, and all that they read."""

    recipes: list[Recipe]
    indicators: dict[str, Entry]
    # Parameters that the recipes use, whether or not the model does.
    uses: list[str]

    def supplied(self) -> set[str]:
        """The parameters of which a recipe makes all."""
        return {name for each in self.recipes if not each.adjusts for name in each.gives}

    def read_by(self, recipe: Recipe) -> list[Entry]:
        """The indicators that a recipe reads, and an entry for its rule if it has one."""
        names = dict.fromkeys((*recipe.of, *recipe.helpers))
        rule = Entry("", "", recipe.rule, grade="assumed", is_built_in=True)
        found = [self.indicators[name] for name in names if name in self.indicators]
        return [*found, rule] if recipe.rule else found


def derivation(place: Place, wanted: Collection[str], users: Mapping[str, Entry]) -> Derivation:
    """The recipes that give a place what is wanted. `users` are the user's indicators for it."""
    at_hand, triggered, made = dict(users), [], set[str]()
    for each in RECIPES:
        if place.dataset == UN or (each.on_any_dataset and place.country):
            found = {name: at_hand.get(name) or _built_in(name, place, at_hand) for name in each.of}
            at_hand |= {name: entry for name, entry in found.items() if entry}
        if each.rule or at_hand.keys() & each.of or not made.isdisjoint(each.follows):
            triggered.append(each)
            made.update(each.gives)
    recipes, uses = list[Recipe](), list[str]()
    for each in reversed(triggered):
        if any(name in wanted or name in uses for name in each.gives):
            recipes.insert(0, each)
            uses += each.uses
    indicators = {name: at_hand[name] for each in recipes for name in each.of if name in at_hand}
    for name in (name for each in recipes for name in each.helpers if name not in indicators):
        indicators[name] = world.indicator(name, place.country) or _SD_FACTOR
    return Derivation(recipes, indicators, list(dict.fromkeys(uses)))


def _built_in(name: str, place: Place, at_hand: Mapping[str, Entry]) -> Entry | None:
    if (country := place.country) is None:
        return None
    in_gbd = world.has(country, "ectopic_cases")
    if name in (("abortion_rate",) if in_gbd else ("abort_miscarriage_cases", "ectopic_cases")):
        return None
    if name == "iron_any" and not world.has(country, name):
        return world.iron_from_antenatal_care(at_hand["anc1"])
    return world.indicator(name, country)
