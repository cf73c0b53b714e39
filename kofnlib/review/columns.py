"""The column names and words that ``kofnlib check`` knows, in English and French."""

import inspect
import re
from functools import partial
from typing import Any

import kofnlib as kn
from kofnlib.review.sheets import key

INPUTS = ("n", "k", "r", "m", "kind", "circular", "p", "q", "t")
#: The bounds that need nothing but a system and its marginals.
BOUNDS: dict[str, Any] = {
    name: function
    for name in kn.bounds.__all__
    if inspect.isfunction(function := getattr(kn.bounds, name)) and name != "sharp_laws"
} | {"sharp_positive": partial(kn.bounds.sharp, assume="positive")}

_SYNONYMS = {
    "n": "nombre_de_composants composants components",
    "kind": "type genre sorte",
    "circular": "circulaire cercle circle",
    "p": "fiabilite_composant fiabilite_du_composant fiabilite_des_composants "
    "component_reliability",
    "q": "defiabilite_composant defiabilite_du_composant component_unreliability",
    "t": "time temps instant duree λt lambda_t",
    "reliability": "fiabilite fiabilite_du_systeme fiabilite_systeme system_reliability r_t exact "
    "exact_value valeur_exacte fiabilite_exacte",
    "unreliability": "defiabilite infiabilite non_fiabilite defiabilite_du_systeme "
    "failure_probability "
    "probabilite_de_panne probabilite_de_defaillance probabilite_de_panne_du_systeme f_t",
    "megraoui_lower": "b_l bl",
    "megraoui_upper": "b_u bu",
    "fu_lower": "l1 l_1",
    "fu_upper": "u1 u_1",
    "stein_chen_lower": "l2 l_2",
    "stein_chen_upper": "u2 u_2",
    "clumps_lower": "l3 l_3",
    "clumps_upper": "u3 u_3",
}
_NAMES = {name: name for name in INPUTS} | {
    word: name for name, words in _SYNONYMS.items() for word in (name, *words.split())
}
_SIDES = dict.fromkeys(("lower", "inf", "inferieure", "minorant"), "lower") | dict.fromkeys(
    ("upper", "sup", "superieure", "majorant"), "upper"
)
_YES = {"1", "true", "yes", "y", "vrai", "oui", "o", "x", "c", "circular", "circulaire"}
_NO = {"0", "false", "no", "n", "faux", "non", "l", "linear", "lineaire"}


def name_of(header: str, written: str) -> str | None:
    """Return the name of a column. A capital R stays R: only its values say what it means."""
    header = re.sub(r"_(en|in)$", "", header) if "%" in written else header
    if header == "r" and "R" in written:
        return "R"
    if header in _NAMES:
        return _NAMES[header]
    words = [word for word in header.split("_") if word not in ("bound", "borne", "de")]
    sides, bound = (
        [_SIDES[w] for w in words if w in _SIDES],
        "_".join(w for w in words if w not in _SIDES),
    )
    return f"{bound}_{sides[0]}" if len(sides) == 1 and bound in BOUNDS else None


def flag(text: str) -> bool:
    """Read the ``circular`` column."""
    if (word := re.sub("_0$", "", key(text))) not in _YES | _NO:
        raise ValueError(f"{text[:40]!r} is not yes or no (or oui, non, true, false, 1, 0)")
    return word in _YES


def kind(text: str) -> str:
    """Read the ``kind`` column."""
    if key(text) not in ("f", "g"):
        raise ValueError(f"{text[:40]!r} is not F or G")
    return key(text).upper()
