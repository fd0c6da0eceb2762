"""What the headings of an analyst's sheet mean, in English or French.

A heading is read only if all of it is understood, so `Stunting, girls` is not stunting.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from sweep.errors import InputError, suggestion
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.files import units
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.names import key, unmarked
from sweep.inputs.places.part import PEOPLE, SHARE, SIZES, WEALTH
from sweep.inputs.portfolio.declarations import TODAY
from sweep.inputs.readers.labels import PROJECTION_WORDS
from sweep.inputs.readers.periods import last_year
from sweep.interventions.portfolio import built_in_rows

# What a column may be, other than a figure.
PLACE, COUNTRY, YEAR, SEX, SOURCE, GROUP, IGNORE = _ROLES = (
    *("place", "country", "year", "sex", "source", "group", "ignore"),
)
# Some of a place's people, such as its rural ones.
SUBGROUP = "subgroup"
# A time that may be shorter than a year.
TIME = "time"
# The statistic of a column whose cells are like `40-70`.
INTERVAL = "interval"
# From the smallest kind of place to the largest.
_PLACES = (
    "ward|commune|village|block|tehsil|upazila|sub_?county|sub_?district|arrondissement",
    "lga|woreda|council|municipality|(health_)?district(_sanitaire)?|ds|cercle|moughataa",
    "health_zone|zone_(de_sante|sanitaire)|count(y|ies)|comte|departe?ment|prefecture|adm(in)?_?2",
    "state(_ut|_or_ut|_union_territory)?|etat|province|region|division|governorate|gouvernorat",
    "wilaya|adm(in)?_?1|place|location|area|geography|lieu|localite|org(anisation)?_?unit|name|nom",
    "(geo_?political_)?zone",
)
_OTHER_ROLES = {
    COUNTRY: "country|countries|countries_and_areas|country_or_area|pays|iso_?3(_code)?",
    WEALTH: "(wealth|income|richesse)(_(quintile|fifth|group|index))*|fifth|"
    "quintile(_de_(richesse|bien_etre(_economique)?))?",
    YEAR: "(survey_|data_)?(year|annee|period|periode)",
    TIME: r"(\w+_)?(months?|mois|quarters?|qtr|trimestre|semest(er|re)|weeks?|date|periode?)"
    "(_name)?",
    SUBGROUP: r"(sub_?)?group|urban_rural|(\w+_)?(age|residence|milieu|education|ethnic\w*|caste|"
    r"religion|parity|characteristic|caracteristique)(_\w+)?",
    SEX: "sex|sexe|gender",
    SOURCE: "(data_)?sources?",
    IGNORE: r"(\w+_)?(notes?|comments?|commentaires?|remarks?|observations?|p?code|id)|code_\w+|"
    r"s_?no|s_n|sl_no|no?|index|rank|rang|lat(itude)?|lon(g|gitude)?",
}

_FACILITY = "(health)?(facility|facilities|institutional)(based)?"
_BIRTHS = "(births?|delivery|deliveries)"
_ANC = "(anc|cpn|antenatal(care)?|prenatal(care)?|(consultations?|soins|visites)prenata(les?|ux))"
_ANEMIA = "(ana?emi[ace])"
_UNDER_FIVE = "(u5|under(5|five)s?)"
_CHILDREN = f"(child(ren)?|enfants)?({_UNDER_FIVE}|moins(5|cinq)ans)?"
# Patterns of a heading's words, joined, and without those of `_FILLERS`, a unit or a year.
_INDICATORS = {
    "live_births": "(live)?births|naissances(vivantes)?|nv",
    PEOPLE: "pop(ulation)?(size)?|inhabitants|habitants|people",
    SHARE: "share(country|national|countrys)?(births)?|(births?|national)share|part(naissances)?",
    "total_fertility_rate": "tfr|fertility|isf|(indicesynthetique)?fecondite",
    "maternal_mortality_ratio": "mmr|rmm|tmm|maternalmortality|(rapport)?mortalitematernelle",
    "stillbirth_rate": "sbr|mortinatalite",
    "neonatal_mortality_rate": "nn?mr|tmnn?|(neonatal|newborn)mortality|"
    "mortality(neonatal|newborn)|mortaliteneonatale",
    "infant_mortality_rate": "imr|tmi|infantmortality|mortalityinfant|mortaliteinfantile",
    "under_five_mortality_rate": f"u5mr?|ufmr|tmij|tmm5|(child)?{_UNDER_FIVE}(child)?mortality|"
    f"(child)?mortality{_UNDER_FIVE}|mortalite(infantojuvenile|(enfants)?moins(5|cinq)ans)",
    "anemia_pregnant": f"{_ANEMIA}(pregnan(t|cy)(women)?|pw|grossesse|femmesenceintes)|"
    f"(pregnan(t|cy)(women)?|maternal|femmesenceintes){_ANEMIA}",
    "anemia_nonpregnant": f"{_ANEMIA}(nonpregnant(women)?|femmesnonenceintes)|"
    f"nonpregnant(women)?{_ANEMIA}",
    "low_bmi": "(women)?(lowbmi|bmiunder185)|underweightwomen|womenunderweight|maigreurfemmes",
    "low_birth_weight": "lbw|lowbirthweight|fpn|(faible|petit)poidsnaissance",
    "preterm": "(preterm|premature)(births?)?|ptb|prematurite|naissancesprematurees",
    "anc1": f"{_ANC}(least)?(1|one)(visits?)?|(any|first|(least)?(1|one)){_ANC}(visits?)?|"
    "antenatalcare",
    "anc4": f"{_ANC}(least)?(4|four)(more|plus)?(visits?)?|"
    f"(least|aumoins)?(4|four|quatre)(more|plus)?{_ANC}(visits?)?",
    "iron_any": "ifa|(any)?iron(folicacid|tablets|supplements?|supplementation)?|faf|"
    "(supplementation)?fer(acidefolique)?",
    "facility_delivery": f"{_FACILITY}{_BIRTHS}|{_BIRTHS}{_FACILITY}|accouchements?"
    "(institutionnels?|(etablissements?|structures?|formations?|centres?)(sante|sanitaires?)?)",
    "caesarean": f"(ca?esar[ei]an(sections?)?|csections?|cs){_BIRTHS}?|cesariennes?",
    "wasting": f"{_CHILDREN}(wasting|wasted|gam|emaciation|malnutritionaigue(globale)?|mag)"
    f"{_CHILDREN}",
    "severe_wasting": f"{_CHILDREN}(severe(ly)?(wasting|wasted|acutemalnutrition)|sam|mas|"
    f"(emaciation|malnutritionaigue)severe){_CHILDREN}",
    "stunting": f"{_CHILDREN}(stunting|stunted|retardcroissance|malnutritionchronique){_CHILDREN}",
    "gdp_per_head": "gdpper(head|capita)|pibparhabitant",
}
# These are numbers of deaths, unless the heading says that they are rates.
_ONLY_AS_RATES = {
    "maternal_mortality_ratio": "maternaldeaths?|decesmaternels",
    "stillbirth_rate": "stillbirths?|mortinaissances|mortnes",
    "neonatal_mortality_rate": "(neonatal|newborn)deaths?|decesneonata(ls|ux)",
    "infant_mortality_rate": "infantdeaths?",
    "under_five_mortality_rate": f"{_UNDER_FIVE}deaths?",
}
_VACCINE = "(vaccine|vaccination|vaccin)?"
# Beside an intervention's own name and title.
_COVERAGE = {
    "pentavalent_vaccine": f"(penta(valent)?|dtp|dpt|dtc)3{_VACCINE}",
    "pneumococcal_vaccine": f"(pcv|vpc|pneumo)3{_VACCINE}",
    "rotavirus_vaccine": f"rota(virus)?(c|2|3)?{_VACCINE}",
    "measles_vaccine": f"(mcv|var|mr|rr|measles|rougeole)1{_VACCINE}|var|"
    "measlesvaccination|vaccin(ation)?(antirougeoleux|(contre)?rougeole)",
    "measles_second_dose": f"(mcv|var|mr|rr|measles|rougeole)2{_VACCINE}",
    "tetanus_vaccine": "(tt|td|vat)2|pab",
    "iptp": "(iptp?|tpig?)3",
    "bed_nets": "(itns?|llins?|milda|mii|bednets?|moustiquaires?(impregnees?)?)(use)?",
    "smc": "cps",
    "breastfeeding_support": "ebf|ame|exclusivebreastfeeding|allaitement(maternel)?exclusif",
    "ors": "sro|ors(use|treatment)",
    "vitamin_a": "vas|(supplementation)?vitamine?(supplementation)?",
    "kangaroo_care": "kmc|smk|(soins)?(methode)?(mere)?kangourou",
    "uterotonics": "oxytocin|ocytocine",
    "magnesium_sulfate": "mgso4|magnesiumsulphate|sulfatemagnesium",
    "corticosteroids": "acs|antenatalcorticosteroids",
}
# Every model reads these as indicators.
_AS_INDICATORS = {
    "antenatal_care": "anc1",
    "facility_birth": "facility_delivery",
    "ifa": "iron_any",
}
_RATE_WORDS = {"rate", "rates", "ratio", "taux", "quotient"}
_COUNT_WORDS = {"number", "nombre", "nb", "n", "count", "cases", "cas"}
_FILLERS = {
    *"a an and among at in of or the with who are s au chez d dans de des du en et l la".split(),
    *"le les ou un une coverage couverture prevalence total totale estimated estimate".split(),
    *"baseline current actual ayant".split(),
    *"estimee estimees annual annuelles yearly today usd".split(),
}
# A size is often a forecast. Any other figure that is one is not today's.
FORESEEN = rf"expected|attendue?s?|{PROJECTION_WORDS}"
# Where a figure is from, as in `Penta3 (KDHS 2022)`.
_SOURCES = r"[a-z]{0,2}dhs|eds|mics( ?\d)?|nfhs( ?\d)?|hmis|dhis( ?2)?|census|recensement"
_PER = (
    r"(per|pour|p) (?P<per>10+k?|1k|thousand|mille)( (live |total )?births?| livebirths| lb| nv|"
    r" naissances( vivantes| totales)?)?"
)
_UNITS = {
    "%": r"pct|percent(age)?|per cent|pourcentage|pour ?cent",
    "proportion": r"proportion|fraction|0 1",
    "thousands": r"thousands?|milliers|000s?",
    "millions": r"millions?",
    "100000": r"lakhs?",
    "10000000": r"crores?",
    "": r"(per|par) (year|an|annee)|((births|children|enfants) )?(per woman|par femme)",
}
_BOUNDS = {
    "lower": r"lower|low$|lci|lcl|inf|inferieure?",
    "upper": r"upper|high$|uci|ucl|sup|superieure?",
    INTERVAL: r"ci|ic|ui|(confidence |uncertainty )?interval|intervalle( de confiance)?",
}


class Figure(NamedTuple):
    """What a column of numbers holds."""

    # Blank for a bound that does not say of what: it is of the figure before it.
    parameter: str
    category: str | None = None
    unit: str = ""
    year: int | None = None
    # The field of an `Entry` that it fills.
    statistic: str = "mean"

    @property
    def is_size(self) -> bool:
        """Whether it says how large a place is."""
        return self.parameter in ("live_births", *SIZES)

    @property
    def declared_like(self) -> str:
        """A name in every catalogue that has its unit."""
        like = {PEOPLE: "live_births", SHARE: "anc1", TODAY: "anc1"}
        return like.get(self.parameter, self.parameter)

    @property
    def name(self) -> str:
        """What to call it in a message."""
        if self.parameter == TODAY:
            return f"today's coverage of {self.category}"
        return f"{self.parameter} of {self.category}" if self.category else self.parameter


def place_rank(heading: str) -> int | None:
    """From 0 for the smallest kind of place; None if it is no heading of places."""
    name = re.sub(r"^(name_of_|nom_(du_|de_la_|de_l_|de_)?)(?=.)|(?<=.)_?name$", "", key(heading))
    ranks = (at for at, each in enumerate(_PLACES) if re.fullmatch(f"({each})s?", name))
    return next(ranks, None)


def role_of(heading: str) -> str | None:
    """What a column of labels is, if its heading says."""
    name = key(heading).removesuffix("_name")
    role = next((k for k, v in _OTHER_ROLES.items() if re.fullmatch(v, name)), None)
    return role or (None if place_rank(heading) is None else PLACE)


def without_footnote(text: str) -> str:
    """A heading or a name without a footnote's mark, which is no digit."""
    return " ".join(re.sub("[*†]", "", unmarked(text)).split())


def _words(heading: str) -> str:
    """The heading in plain words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)
    text = re.sub(r"(?i)expected deliveries|accouchements attendus", "births", text)
    text = re.sub(r"(?<=\d)[,._\s](?=000)", "", text)
    for sign, meaning in (("%", "pct"), ("‰", "per 1000"), (r"/(?= ?10)", "per")):
        text = re.sub(sign, f" {meaning} ", text)
    return re.sub(r"\b(per|pour)(?=10)", r"\1 ", key(text).replace("_", " "))


def _taken(pattern: str, words: str) -> tuple[re.Match[str] | None, str]:
    """The first match of whole words, and the words without it."""
    match = re.search(rf"\b(?:{pattern})\b", words)
    rest = words[: match.start()] + words[match.end() :] if match else words
    return match, " ".join(rest.split())


@lru_cache(maxsize=4096)
def _parsed(heading: str) -> tuple[Figure, list[str]]:
    """The heading's unit, year and statistic, and its other words."""
    words, unit, statistic = _words(heading), "", "mean"
    for name, pattern in _BOUNDS.items():
        if (found := _taken(pattern, words))[0]:
            statistic = name
            words = re.sub(r"\b(95 pct|95|ci|ic|ui|bound|limit|borne)\b", "", found[1])
    per, words = _taken(_PER, words)
    if per:
        unit = "per " + {"mille": "1000"}.get(per["per"], per["per"])
    for name, pattern in _UNITS.items():
        match, words = _taken(pattern, words)
        unit = unit or (name if match else "")
    period, words = _taken(r"(fy ?)?(19|20)\d\d( (to )?(19|20)?\d\d)?", words)
    year = last_year(period[0].replace(" to", "").replace(" ", "-")) if period else None
    return Figure("", None, unit, year, statistic), _taken(_SOURCES, words)[1].split()


def said_by(band: str) -> Figure:
    """The year and the unit in a label that stands over several headings."""
    return _parsed(without_footnote(band))[0]


def _joined(words: list[str]) -> str:
    return "".join(e for e in words if e not in {*_FILLERS, *_RATE_WORDS, *_COUNT_WORDS})


def _own_name(name: str, catalogue: Catalogue) -> tuple[str, str | None] | None:
    """The parameter and category of one of our names: `anc4`, `ors`, or `unit_cost_ors`."""
    if name in SIZES or (catalogue.declares(name) and not catalogue[name].dims):
        return name, None
    for parameter, declared in catalogue.parameters.items():
        label = name.removeprefix(f"{parameter}_")
        if (
            len(declared.dims) == 1
            and label != name
            and label in catalogue.labels[declared.dims[0]]
        ):
            return parameter, label
    if (label := name.removeprefix("today_")) in _interventions(catalogue):
        return (_AS_INDICATORS[name], None) if name in _AS_INDICATORS else (TODAY, label)
    return None


def _interventions(catalogue: Catalogue) -> list[str]:
    return list(map(str, catalogue.labels.get("intervention") or built_in_rows()))


def _usual_name(words: list[str], unit: str, catalogue: Catalogue) -> tuple[str, str | None] | None:
    """The parameter and category that analysts mean by these words."""
    joined, is_rate = _joined(words), unit.startswith("per ") or not _RATE_WORDS.isdisjoint(words)
    patterns = [*_INDICATORS.items(), *(_ONLY_AS_RATES.items() if is_rate else ())]
    name = next((k for k, v in patterns if re.fullmatch(v, joined)), None)
    if name in ("live_births", PEOPLE):
        return None if is_rate else (SHARE if unit in ("%", "proportion") else name, None)
    if not _COUNT_WORDS.isdisjoint(words):
        return None
    if name:
        # `MMR (%)` is a vaccine's coverage.
        return None if unit == "%" and name in _ONLY_AS_RATES else (name, None)
    titles = {k: v.title for k, v in built_in_rows().items()}
    for each in _interventions(catalogue):
        spelt = (_joined(_parsed(e)[1]) for e in (each, titles.get(each, each)))
        if joined in spelt or re.fullmatch(_COVERAGE.get(each, each), joined):
            return TODAY, each
    return None


def figure_of(heading: str, catalogue: Catalogue) -> Figure | None:
    """The figure that a heading names, if it names one."""
    heading = without_footnote(heading).replace("<", "under ")
    figure, words = _parsed(heading)
    bare, _, bracketed = heading.partition("(")
    if bracketed and (own := _own_name(key(bare), catalogue)) and catalogue.declares(own[0]):
        with suppress(ValueError):
            units.factor(unit := bracketed.strip(") "), own[0], catalogue)
            return Figure(*own, unit)
    if len(rest := [e for e in words if not re.fullmatch(FORESEEN, e)]) < len(words):
        found = _usual_name(rest, figure.unit, catalogue)
        if found and (size := figure._replace(parameter=found[0])).is_size:
            return size
    if not words:
        return None if figure.statistic == "mean" else figure
    found = _own_name("_".join(words), catalogue) or _usual_name(words, figure.unit, catalogue)
    if found is None and (found := _own_name(key(heading), catalogue)):
        return Figure(*found)
    return found and figure._replace(parameter=found[0], category=found[1])


def _remedy(said: str, catalogue: Catalogue) -> str:
    """The advice for what the user says of a heading, where its name or its unit is unknown."""
    words = said.replace("(", " (").split()
    for end in range(len(words) - 1, 0, -1):
        name, unit = " ".join(words[:end]), " ".join(words[end:])
        is_unit = re.match(r"(?i)[(%‰/]|(per|in|pour|par|en) ", unit)
        if is_unit and (figure := figure_of(name, catalogue)) and figure.parameter:
            ours = catalogue[figure.declared_like].units
            if ours == "proportion":
                choices = "(%) or (proportion)"
            elif figure.is_size:
                choices = "(thousands), (millions) or no unit"
            else:
                choices = f"({ours})"
            return (
                f"'{unit.strip('()')}' is no unit that we know for {figure.name}. Write {choices}, "
                "and convert the column if need be."
            )
    names = [*INDICATORS, *SIZES, *_interventions(catalogue), *_ROLES, WEALTH]
    return suggestion(key(said.partition("(")[0]), names)


def meaning_of(heading: str, catalogue: Catalogue, told: Mapping[str, str]) -> Figure | str | None:
    """A figure, a role, or None. `told` is what the user says that headings mean, by their key."""
    if (said := told.get(key(heading))) is None:
        return figure_of(heading, catalogue) or role_of(heading)
    if key(said) in (*_ROLES, WEALTH):
        return key(said)
    figure, written = figure_of(said, catalogue), _parsed(heading)[0]
    if figure is None or not figure.parameter:
        raise InputError(
            f"columns: '{heading}' cannot be read as '{said}'. {_remedy(said, catalogue)}"
        )
    return figure._replace(unit=figure.unit or written.unit, year=figure.year or written.year)
