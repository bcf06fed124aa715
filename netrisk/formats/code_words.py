"""Everyday words for a bridge's material, design, scour rating and damage.

Every word of a cell must be understood: "Box culvert" is a culvert, but "Culvert replaced by girder" is nothing.
Which words stand for which code is our own reading of the NBI's Recording and Coding Guide (1995) and of Hazus.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from netrisk.formats import nbi
from netrisk.formats.headers import header_key

Code = TypeVar("Code")

_CONTINUOUS = r"continuous|cont"
_FILLER = r"bridges?|structures?|superstructure|type|spans?|simply supported|simple|cast in (?:place|situ)|cip|precast"
_DECK_CLAUSE = r" (?:with|w) .*\b(?:deck|decking|slab|floor)$"  # "Truss with steel deck" is no deck truss

# Patterns of whole phrases. Item 43A:
_MATERIALS = {
    5: r"(?:(?:pre ?stressed|post ?tensioned|pre ?tensioned) ?)+(?:reinforced )?(?:concrete)?|(?:psc|ps)(?: concrete)?",
    3: r"(?:structural |weathering |composite |rolled |welded )?steel(?: concrete composite| composite)?",
    1: r"(?:reinforced |reinf |plain |mass )?(?:cement )?(?:concrete|conc)|rcc?|r c(?: c)?",
    7: r"wood(?:en)?|timber|glulam",
    8: r"(?:stone|brick)(?: masonry)?|masonry",
    9: r"(?:wrought |cast )?iron|alumini?um",
}
# Item 43B:
_GIRDER = r"(?:girder|beam|stringer)"
_DESIGNS = {
    1: r"(?:solid |voided |hollow |flat |deck )?slab",
    2: rf"(?:multi |multiple |multi)?(?:i |plate |rolled |deck |composite )?{_GIRDER}(?: (?:and )?slab)?"
    rf"|slab (?:on |and ){_GIRDER}|bulb tee(?: {_GIRDER})?",
    3: r"girder (?:and )?floor ?beam(?: system)?|(?:through|thru) (?:plate )?girder",
    4: rf"(?:double )?(?:t|tee) {_GIRDER}|(?:double )?tee",
    5: rf"(?:multiple |multi cell |multicell |adjacent )?box(?: {_GIRDER})?",
    6: rf"(?:single |single cell |spread )box(?: {_GIRDER})?",
    7: r"(?:rigid |portal )?frame",
    8: r"orthotropic(?: deck)?",
    9: r"deck truss|truss deck",
    10: r"(?:(?:through|thru|half through|pony|warren|pratt|howe|bailey) )*truss|truss (?:through|thru)|bailey",
    11: r"(?:deck |(?:open |closed |filled )?spandrel )?arch|arch deck",
    12: r"(?:through|thru|tied|bowstring) arch|arch (?:through|thru)|bowstring",
    13: r"suspension",
    14: r"cable ?stay(?:ed)?",
    15: r"(?:vertical )?lift",
    16: r"bascule",
    17: r"swing",
    19: r"(?:(?:box|pipe|slab|arch|frame|corrugated|metal|single|double|twin|triple|multi|cell|barrel) )*culvert"
    r"(?: box| pipe| slab| arch)?",
    21: r"segmental(?: box)?(?: girder)?",
    22: rf"channel {_GIRDER}",
}
# Item 42B, for each thing beneath a bridge, and then for several.
_BENEATH = {
    "highway": r"highway|road(?:way)?|street|freeway|motorway",
    "railroad": r"rail(?:road|way)?",
    "waterway": r"water(?:way|course)?|river|creek|stream|brook|canal|lake|bay|estuary",
    "pedestrian bicycle": r"pedestrians?|footpath|path|trail|cycleway|bicycle",
}

SCOUR_CRITICAL = "3"  # an assumption: the mildest of the ratings 0 to 3, which are all scour critical
_SCOUR_RATINGS = {
    "N": r"(?:bridge )?not over (?:a )?water(?:way)?|no waterway",
    "U": r"unknown foundations?|foundations? unknown",
    "T": r"tidal(?: waters?)?",
    "9": r"(?:foundations? )?(?:on )?dry land",
    "8": r"(?:scour )?stable|(?:not|non) (?:scour )?critical",
    "7": r"countermeasures?(?: installed)?",
    "6": r"not (?:yet )?(?:evaluated|assessed|calculated)|unevaluated",
    SCOUR_CRITICAL: r"(?:scour )?critical|unstable",
    "1": r"failure imminent|imminent failure",
    "0": r"failed",
}
# A code alone, or before its meaning in words: "03", "3.0", "3 - Scour critical", "N (not over waterway)".
_SCOUR_CODE = r"(?i)0?(\d)(?:[.,]0+)?(?:[\s\-–:.(=]+[a-z].*)?|([nut])(?:[\s\-–:(=]+[a-z]{3}.*)?"

_DAMAGE_STATES = {
    "none": r"none|no|not|nil|undamaged|intact|no visible",
    "slight": r"slight|minor|light|slight minor|minor slight",
    "moderate": r"moderate|medium",
    "extensive": r"extensive|major|severe|heavy|heavi|serious",
    "complete": r"complete|collapsed?|destroyed|(?:complete|total|full) (?:collapsed?|loss|destroyed)"
    r"|washed (?:out|away)",
}


class _Construction(NamedTuple):
    """The two codes of item 43, each NaN if the cell does not give it."""

    material: float
    design: float
    design_words: str


def material_code(cell: str) -> float:
    """Read NBI item 43A from a code or from words such as "RCC" or "Continuous steel girder"; else NaN."""
    code = nbi.code_of(cell, nbi.MATERIALS)
    if not np.isnan(code):
        return code
    material, design, design_words = _material_and_design(cell)
    if design_words and np.isnan(design):
        return np.nan
    return as_continuous(material) if says_continuous(cell) else material


def design_code(cell: str) -> float:
    """Read NBI item 43B from a code or from words such as "Box culvert" or "RCC girder bridge"; else NaN."""
    code = nbi.code_of(cell, nbi.DESIGNS)
    return _material_and_design(cell).design if np.isnan(code) else code


def says_continuous(cell: str) -> bool:
    """Tell whether a cell calls the spans continuous."""
    return re.search(rf"(?<!non )(?<!not )\b(?:{_CONTINUOUS})\b", _words(cell)) is not None


def as_continuous(material: float) -> float:
    """Return the code of a material's continuous form, if it has one."""
    return material + 1 if material in nbi.HAS_CONTINUOUS_FORM else material


def _material_and_design(cell: str) -> _Construction:
    """Take the material out of a cell's words, and read the rest as a design."""
    words = re.sub(_DECK_CLAUSE, "", _words(cell))
    words = _without(rf"(?:(?:non|not) )?(?:{_CONTINUOUS})|{_FILLER}", words)
    material = np.nan
    for code, pattern in _MATERIALS.items():
        rest = _without(pattern, words)
        if rest != words:
            material = code
            words = rest
            break
    singular = re.sub(r"\b(girder|beam|stringer|culvert|slab|pipe)s\b", r"\1", words)
    design = _first_match(singular, _DESIGNS)
    return _Construction(material=material, design=np.nan if design is None else design, design_words=words)


def service_under_code(cell: str) -> float:
    """Read NBI item 42B from a code or from words such as "Creek" or "Road and river"; else NaN."""
    code = nbi.code_of(cell, nbi.SERVICES_UNDER)
    if not np.isnan(code):
        return code
    beneath = {_first_match(word, _BENEATH) for word in _without("and|over", _words(cell)).split()}
    for code, spellings in enumerate(nbi.SERVICES_UNDER):
        name = spellings.split("|")[0]
        if beneath in ({name}, set(name.split())):
            return code
    return np.nan


def scour_rating(cell: str) -> str | None:
    """Read NBI item 113 from its code or from words such as "Scour critical"; else None."""
    if code := re.fullmatch(_SCOUR_CODE, cell.strip("'")):
        return code[1] or code[2].upper()
    return _first_match(_words(cell), _SCOUR_RATINGS)


def damage_state(cell: str) -> str | None:
    """Return our name for a state such as "Minor damage" or "4 - Collapsed"; else None.

    A number alone is not read: some scales start at 0, and Hazus's starts at 1.
    """
    words = re.sub(r"^(?:ds ?)?\d ", "", _words(cell))
    adjectives = re.sub(r"ly\b", "", _without("damaged?", words))
    return _first_match(adjectives, _DAMAGE_STATES)


def _words(cell: str) -> str:
    return header_key(cell).replace("_", " ")


def _without(pattern: str, words: str) -> str:
    return " ".join(re.sub(rf"\b(?:{pattern})\b", " ", words).split())


def _first_match(words: str, patterns: Mapping[Code, str]) -> Code | None:
    return next((code for code, pattern in patterns.items() if re.fullmatch(pattern, words)), None)
