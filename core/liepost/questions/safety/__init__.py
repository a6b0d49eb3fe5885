"""The search for certificates of safety, and for trajectories that refute it."""

from liepost.framework.hooks import Question
from liepost.framework.options import CERTIFICATE, PLOT

QUESTION = Question(
    "safety",
    "Prove or refute that no unsafe state can be reached.",
    example="example:spring_mass --certificate proof.json",
    function=f"{__name__}.verb:safety",
    result=f"{__name__}.result:Safety",
    options=[CERTIFICATE, PLOT],
)
