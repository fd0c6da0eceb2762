"""What a run's locations are, and which built-in figures stand behind each."""

from typing import NamedTuple

from sweep.inputs.places.locations import Country

UN, IHME, OWN = "un", "ihme", "own"
IHME_COUNTRIES = ("ethiopia", "nigeria", "pakistan")
# By dataset: the year that it describes, and what it is.
DATASETS = {
    UN: (2023, "the UN agencies' estimates, with causes and age patterns from GBD"),
    IHME: (2021, "IHME's estimates, mostly from the Global Burden of Disease study (GBD)"),
}


class Place(NamedTuple):
    """A location of a run."""

    label: str
    # OWN if no country's built-in figures are used.
    dataset: str
    # The country that it is, or that it is `based_on`.
    country: Country | None = None
    is_district: bool = False

    @property
    def base(self) -> str:
        """The label whose rows it takes, under its own."""
        return self.country.label if self.country and self.dataset != OWN else self.label
