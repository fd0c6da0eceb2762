"""The words with which a file says that figures are for everybody, are a total, or are a target.

Patterns are of labels as `names.key` writes them.
"""

import re

from sweep.inputs.places.names import key

NATIONAL = re.compile(
    r"((niveau|total|moyenne)_)?nationale?(_(total|average|level))?|\w*_du_pays|"
    r"(country|nation)_?wide|(whole|entire)_country"
)
_ALL = re.compile(
    r"(grand_)?(tot|totale?|totals|totaux)(_(population|general|15_49))?|ensemble|tous|toutes|"
    r"overall|everyone|both(_sexes)?|"
    r"all(_(ages|women|births|children|groups|quintiles|areas|regions|districts|counties))?|"
    rf"{NATIONAL.pattern}"
)
# As a group, these say that a row is not broken down.
_NO_GROUP = ("", "na", "n_a", "none", "country")
# Publishers' codes for everybody: `SEX_BTSX`, `_T: Total`.
_CODE_FOR_ALL = re.compile(r"(\w*_)?(t|total|totl|(years)?all|btsx)(: .*)?", re.IGNORECASE)
# As a place, these sum up some others. As a group they need not be everybody: `Urban total`.
_SUMMARY = re.compile(
    r"(\w+_)?(sub|sous)?(totale?|totals|totaux|average|moyenne)|(total|ensemble|tous|toutes)_\w+|"
    r"sum|somme|mean|median|avg|(min|max)(imum)?"
)
PROJECTION_WORDS = r"projections?|projected|projetee?s?|forecasts?|previsions?"
TARGET_WORDS = rf"targets?|goals?|cibles?|objectifs?|planned|{PROJECTION_WORDS}"


def word(choices: str) -> re.Pattern[str]:
    """A pattern that finds any of these as a word of a key."""
    return re.compile(rf"(^|_)({choices})(_|$)")


_SOME_PEOPLE = re.compile(
    r"urban|urbaine?|rurale?|poorest|richest|girls|boys|filles|garcons|adolescents?"
)
_TODAY = word(r"baselines?|actuals?|achievements?|realisations?")
_TARGET = word(TARGET_WORDS)
_ONLY_TARGET = re.compile(r"(\d+_)?(target|goal|cible|objectif)(_(for|by|pour))?(_\d{4})?")
_NO_TARGET = word(
    r"target_(pop(ulation)?s?|groups?|children|women)|populations?_cibles?|"
    r"(below|above|on|off|met|missed|against|towards?)_(the_)?targets?|"
    r"targets?_(not_)?(met|achieved|missed|reached)"
)


def is_everybody(cell: str) -> bool:
    """Whether a cell in a column of groups is blank, or says `Total` in some way."""
    name = key(cell)
    return bool(name in _NO_GROUP or _ALL.fullmatch(name) or _CODE_FOR_ALL.fullmatch(cell))


def is_total(label: str) -> bool:
    """Whether a label in a column of places says that its row sums up others."""
    return bool(_ALL.fullmatch(key(label)) or _SUMMARY.fullmatch(key(label)))


def is_of_some_people(label: str) -> bool:
    """Whether it names one group of a place's people. `Urban and rural` names two."""
    return len(set(filter(_SOME_PEOPLE.fullmatch, key(label).split("_")))) == 1


def is_baseline(label: str) -> bool:
    """Whether it speaks of today's figures, as against targets."""
    return bool(_TODAY.search(key(label)))


def is_only_target(remark: str) -> bool:
    """Whether a remark is just `Target` or `Target for 2030`. A longer one may be on any figure."""
    return bool(_ONLY_TARGET.fullmatch(key(remark)))


def is_target(label: str) -> bool:
    """Whether it speaks of a target or a projection. `Below target` is said of today's figure."""
    return bool(_TARGET.search(_NO_TARGET.sub("_", key(label))))
