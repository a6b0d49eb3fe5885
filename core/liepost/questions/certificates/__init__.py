"""`verify`, and the search for the identities that a certificate holds."""

from pathlib import Path

from liepost.framework.hooks import Option, Question
from liepost.framework.options import GENERIC

QUESTION = Question(
    "verify",
    "Check a certificate against a model.",
    example="example:spring_mass proof.json",
    function=f"{__name__}.verb:verify",
    result=f"{__name__}.result:Verified",
    options=[Option("certificate", kind=Path, positional=True), GENERIC],
    for_archives=f"{__name__}.verb:verify_named_entry",
)
