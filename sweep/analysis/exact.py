"""A finished run worked out again by the expected method, from its stored inputs."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from sweep.analysis.measures import cut_strata
from sweep.errors import InputError, listing
from sweep.inputs.load import Inputs
from sweep.inputs.places.place import IHME_COUNTRIES
from sweep.inputs.request import Needs, Request
from sweep.models.interface import Array, Batch, Model, Tallies, Values, values_of
from sweep.store.results import Results

MOST_DRAWS_AT_ONCE = 100
_PART_BYTES = 12 * 2**20
_WEIGHT = "weight"


@dataclass(frozen=True)
class Exact(Results):
    """Some draws of one location. It reads as results do, and has no noise."""

    draws: slice = field(default_factory=lambda: slice(0))
    values: Values = field(default_factory=dict)
    # What is not here is read from the store.
    computed: Tallies = field(default_factory=dict)

    def runs_of_draws(self) -> list[slice]:
        return [self.draws]

    def parameters_at(self, location: str, names: Any = None) -> dict[str, Array]:
        return {k: v for k, v in self.values.items() if names is None or k in names}

    def read(self, location: str, draws: slice, name: str) -> Array:
        if name not in self.computed:
            return super().read(location, draws, name)
        # A run with ageing has one more age group, which stays empty here.
        values = self.computed[name]
        if name == _WEIGHT or not self.model.outputs[name].by_age:
            return values
        padding = [(0, 0)] * values.ndim
        padding[3] = (0, self.tallies.sizes["age_group"] - values.shape[3])
        return np.pad(values, padding) if padding[3][1] else values

    def summed(
        self, location: str, tally: str, key: Hashable, add_up: Callable[[], Array]
    ) -> Array:
        is_stored = self.computed.keys().isdisjoint((tally, _WEIGHT))
        return super().summed(location, tally, key, add_up) if is_stored else add_up()

    def batch(self, location: str) -> Batch:
        """What the model needs to compute these draws."""
        config = self.config
        labels = config.draws[self.draws]
        return Batch(location, labels, config.scenarios, (0,), config.cohort_size, self.values)

    def of(self, location: str, scenarios: Mapping[str, Any]) -> "Exact":
        """These draws with these scenarios, computed."""
        part = replace(self, config=self.config.model_copy(update={"scenarios": scenarios}))
        return replace(part, computed=self.computed | part.model.expect(part.batch(location)))

    def under(self, location: str, switches: Mapping[str, Any]) -> "Exact":
        """These draws computed again, with another reading of the evidence."""
        if (other := self.reading(switches)) is self:
            return self
        return replace(other, computed=self.computed | other.model.reread(other.batch(location)))

    def reading(self, switches: Mapping[str, Any]) -> "Exact":
        """These draws with that reading's figures. The user's own stand under every one."""
        if switches.items() <= self.config.options.items():
            return self
        other = _with_switches(self, switches)
        ours, theirs = self.model.needs(), other.model.needs()
        varied = {*ours.variants, *theirs.variants}
        lacking = set(theirs.required) - set(self.values)
        if not varied | lacking:
            return other
        was, now = _built_in(self, varied, ours), _built_in(self, varied | lacking, theirs)
        own = {k for k in varied if not np.allclose(self.values[k], was[k], rtol=1e-9, atol=0)}
        return replace(other, values={**self.values, **{k: now[k] for k in now.keys() - own}})


def _with_switches(part: Exact, switches: Mapping[str, Any]) -> Exact:
    options = {**part.config.options, **switches}
    return replace(part, config=part.config.model_copy(update={"options": options}))


def _built_in(part: Exact, names: set[str], needs: Needs) -> Values:
    config, variants = part.config, tuple(needs.variants.items())
    return _sampled(tuple(sorted(names)), variants, config.draws[part.draws], config.uncertainty)


@lru_cache(maxsize=32)
def _sampled(
    names: tuple[str, ...],
    variants: tuple[tuple[str, str], ...],
    draws: Sequence[int],
    uncertainty: bool,
) -> Values:
    """These built-in effects. They are drawn alike everywhere, so any country gives them."""
    anywhere, needs = IHME_COUNTRIES[0], Needs(names, variants=dict(variants))
    inputs = Inputs(Request((anywhere,), needs, uncertainty=uncertainty))
    return {k: v for k, v in values_of(inputs.sample(anywhere, draws)).items() if k in names}


def model_under(results: Results, switches: Mapping[str, Any]) -> Model[Any]:
    """The run's model, with these switches in place of its own."""
    options = {**results.config.options, **switches}
    if (key := ("model", *options.items())) not in results.memo:
        results.memo[key] = results.config.model_copy(update={"options": options}).build_model()
    model: Model[Any] = results.memo[key]
    return model


def has_exact(results: Results) -> bool:
    """Whether the model has the expected method."""
    model = model_under(results, results.model.evidence.exact_with)
    return not model.refusal(results.config.scenarios, "expected", False)


def require_exact(results: Results) -> None:
    """Refuse results that the expected method cannot work out again."""
    if not has_exact(results):
        raise InputError(
            f"This needs the expected method, which the {results.model.name} model lacks. Give a "
            "store of another model."
        )
    if cut := cut_strata(results):
        raise InputError(f"This needs every {listing(cut)}. Give results that have them all.")


def uncomputed_parts(results: Results, location: str, own: Values | None = None) -> Iterator[Exact]:
    """The location's draws, a few at a time, with no tally computed yet.

    With `own` parameters, their rows take the place of the run's draws.
    """
    config, p = results.config, own or results.parameters_at(location)
    if own:
        config = config.model_copy(update={"draws": tuple(range(len(next(iter(p.values())))))})
    each_draw = results.model.bytes_per_cell() * len(results.model.default_scenarios())
    is_small = each_draw * MOST_DRAWS_AT_ONCE < _PART_BYTES
    step = MOST_DRAWS_AT_ONCE if is_small else MOST_DRAWS_AT_ONCE // 4
    for first in range(0, len(config.draws), step):
        draws = slice(first, first + step)
        values = {name: each[draws] for name, each in p.items()}
        weight = {_WEIGHT: results.model.national_size(values) / config.cohort_size} if own else {}
        part = Exact(
            results.tallies,
            results.parameters,
            config,
            memo=results.memo,
            held=results.held,
            draws=draws,
            values=values,
            computed=weight,
        )
        yield _with_switches(part, results.model.evidence.exact_with)


def exact_parts(
    results: Results, location: str, scenarios: Mapping[str, Any] | None = None
) -> Iterator[Exact]:
    """The draws computed a few at a time, for the run's scenarios unless others are given."""
    is_stored = results.config.method == "expected" and scenarios is None
    for part in uncomputed_parts(results, location):
        yield part if is_stored else part.of(location, scenarios or results.config.scenarios)
