"""What a reader must know beside any result."""

from sweep.errors import listing
from sweep.inputs.assemble import world
from sweep.inputs.explain.notes import dataset_line, figure_notes
from sweep.inputs.places.locations import HIGH_INCOME
from sweep.models.interface import Caveat
from sweep.store.results import Results


def caveats(results: Results) -> list[Caveat]:
    """The limits of these results: those of their places and inputs, and then the model's."""
    wording, locations, found = results.model.wording, results.config.locations, []
    if results.parameters and wording.noted:
        found += wording.local_caveats(
            {results.place_title(e): results.parameters_at(e, wording.noted) for e in locations}
        )
    places = results.places if results.parameters else []
    rich = [e.title for e in places if e.country and e.country.group("income") == HIGH_INCOME]
    if rich and results.model.buying:
        text = "The trials were run in poorer countries, and may not apply where income is high"
        found.append(Caveat(f"{text}.", f"{text}: {listing(rich, most=4)}."))
    if results.config.children and (group := world.surveyed_group(locations)):
        absent = [each.name for each in world.runnable(group) if each.label not in locations]
        found.append(
            Caveat(
                "Countries that have no survey of wasting are left out.",
                f"These have no survey of wasting, and are left out: {listing(absent)}.",
            )
        )
    of_inputs = [Caveat(*each) for each in figure_notes(results.parameters, places)]
    return [*found, *wording.caveats[:1], *of_inputs[:1], *wording.caveats[1:], *of_inputs[1:]]


def in_full(results: Results) -> list[str]:
    """Where the inputs come from, and every caveat."""
    dataset = [dataset_line(results.places)] if results.parameters else []
    return [*dataset, *(each.in_full for each in caveats(results))]
