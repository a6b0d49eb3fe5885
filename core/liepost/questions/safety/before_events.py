"""The runs of an SBML model that its events cannot have touched, which may refute a claim."""

from dataclasses import replace

from liepost.errors import InputError
from liepost.language import tree
from liepost.translate.system import System


def before_events(system: System) -> System | None:
    """Return the model without its events, confined to the time before the first one fires.

    Each run of it begins a run of the source. None means that there are no events, or that
    something else also gives the model more runs than its source.
    """
    model = system.model
    events = [jump.event for jump in model.jumps if jump.event]
    if not (model.overapproximates and 0 < len(events) == len(model.jumps)):
        return None
    at_start = tree.Comparison(
        tree.Name(system.independent[0]), "=", tree.Expanded(system.origin[0])
    )
    domain = list(model.domain)
    for event in events:
        # An event fires when its trigger turns true, so not at the start if it counts as true then.
        is_off = tree.Connective("not", (event.trigger,))
        domain.append(tree.Connective("or", (is_off, at_start)) if event.initially_true else is_off)
    try:
        # An input that is still used stands for an unknown function, and is now an unknown name.
        return System(replace(model, jumps=[], inputs=[], domain=domain, overapproximates=False))
    except InputError:
        return None
