"""Three shorter sources: extracts on signatures and on importance, and a Weibull case study."""

from kofnlib.published.shorter import importance, signatures, weibull

TABLES = [signatures.TABLE, *weibull.TABLES]
CLAIMS = [*signatures.claim, *importance.claim, *weibull.claim]
FIGURES = {
    "weibull-figure-system": "The system and its two blocks",
    "weibull-figure-survival": "Six survival curves",
    "weibull-figure-average-hazard": "The curves of −ln R(t)/t",
    "weibull-figure-trajectories": "Two trajectories of the state",
    "weibull-figure-inequality": "The inequality between the means",
}
