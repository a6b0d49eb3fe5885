"""The options that several questions declare."""

from pathlib import Path

from liepost.framework.hooks import Option

# Every question takes these.
COMMON = (
    Option("set", "Give a constant a value.", metavar="NAME=VALUE", repeats=True),
    Option("symbolic", "Treat every named value as an unknown constant.", bool),
    Option(
        "entry", "One problem of a .kyx or .omex archive, counted from 1.", metavar="NAME_OR_NUMBER"
    ),
    Option("backend", "The backend; also LIEPOST_BACKEND. Default: auto.", metavar="NAME"),
    Option("timeout", "Stop after this long, with exit code 3.", float, "SECONDS"),
    Option("seed", "Repeat a run's random choices. The default is fixed.", int),
    Option("digits", "Print coefficients as decimals with this many digits.", int, least=1),
    Option("json", "Print one JSON object.", bool),
    Option("latex", "Print LaTeX.", bool),
)

CLAIMS = Option("claims", metavar='"LHS = RHS"', repeats=True, positional=True)
DEGREE = Option("degree", "The highest total degree. Default: 2.", int)
OVER = Option(
    "over",
    "The indeterminates of the template. An entry may be a product.",
    metavar="A,B,...",
    repeats=True,
)
GENERIC = Option("generic", "Name each open initial value by a new constant, such as x_0.", bool)
RADICAL = Option("radical", "Replace the precondition by its radical.", ("complex", "real"))
CASES = Option(
    "cases", "Also find the values of the unknown constants at which there are more.", bool
)
KEEP = Option("keep", "The quantities to keep.", metavar='"A,B+C"', repeats=True)
ORTHONORMAL = Option("orthonormal", "Use an orthonormal basis, which has square roots.", bool)
CERTIFICATE = Option("certificate", "Store the proof, for 'verify'.", Path, needs_proof=True)
OUTPUT = Option("output", "Also write the model to this file: SBML for .xml or .sbml.", Path)
PLOT = Option("plot", "Draw a picture: .png, .svg, .pdf or .jpg.", Path)
