"""Conservation laws of PDEs, and polynomial first integrals of ODEs."""

from typing import Any, Literal

from typing_extensions import Unpack

from liepost import limits
from liepost.errors import InputError, option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task
from liepost.framework.certifying import ask_certified
from liepost.questions.laws.result import Laws
from liepost.questions.laws.stages import Job
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def laws(
    system: System,
    degree: int | None = None,
    *,
    over: Any = None,
    order: int | None = None,
    keep_trivial: bool = False,
    method: Literal["fluxes", "multipliers"] = "fluxes",
    weight: int | None = None,
    cases: bool = False,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Laws:
    """Find a basis of the conservation laws of a PDE, or of the first integrals of an ODE.

    The template is the polynomials of at most `degree` in the quantities `over`. The degree is 2 by
    default, or 1, with a note, for an ODE that is too large for a quick answer. `over` defaults to
    the derivatives up to `order` that no equation of `system` fixes. With the `method` "fluxes" the
    template describes densities and fluxes, and with "multipliers" the factors that make the
    equations a divergence. `weight` replaces all that by the densities of an evolution equation up
    to this scaling weight. `cases` also finds the values of the unknown constants at which there
    are more laws. Trivial laws are left out unless `keep_trivial`. A proof for `verify` is written
    to the file `certificate`. For `options`, see `help(liepost)`.

    Each law is verified exactly, in every branch and across every jump, for all values of the
    unknown constants. If the result is `complete`, the template holds no other.

    >>> import liepost as lp
    >>> kdv = lp.parse("independent t, x\\nu_t = -6*u*u_x - u_xxx")
    >>> [law.characteristic for law in lp.laws(kdv, weight=6).laws]
    [(1,), (u,), (3*u^2 + u_xx,)]
    """
    if method not in ("fluxes", "multipliers"):
        raise InputError(f"method must be 'fluxes' or 'multipliers', not {method!r}")
    if order is not None:
        if over is not None:
            cause = f"{option('order')} sets the default of {option('over')}"
            raise InputError(f"{cause}; give only one of the two")
        limits.DERIVATIVE_ORDER.check(arguments.natural_number(order, "order"))
    if weight is not None:
        weight = arguments.natural_number(weight, "weight")
        if method != "fluxes" or any(value is not None for value in (degree, over, order)):
            others = ", ".join(map(option, ("degree", "over", "order")))
            hint = f"leave out {others} and {option('method')}"
            raise InputError(f"{option('weight')} chooses its own template", hint=hint)
    if degree is not None:
        degree = arguments.natural_number(degree, "degree")
    is_default = degree is over is order is None and method == "fluxes"

    def work(task: Task) -> Laws:
        job = Job(task, over, order, keep_trivial, method, cases)
        if weight is not None:
            return job.by_weight(weight)
        if is_default and not (keep_trivial or cases) and len(system.independent) == 1:
            return job.by_default()
        return job.by_degree(2 if degree is None else degree)

    return ask_certified(Laws, work, system, options, certificate)
