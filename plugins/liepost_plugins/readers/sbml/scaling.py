"""Rewrite the models of a `comp` document so that libSBML's flattening keeps their meaning.

Flattening divides a submodel's time by its time conversion factor, and scales its rates and delays.
But it leaves rateOf and the bodies of functions alone, drops a submodel's own conversionFactor, and
lets a local parameter capture a name that it brings in from the containing model.
"""

from typing import Any

import libsbml

from liepost_plugins.readers.sbml.elements import math_nodes

LOCAL_SUFFIX = "__local_parameter"
# This call stands for rateOf. libSBML silently skips a formula that has rateOf of more than a name.
RATE_OF = "rate__of_a_formula"
_CLOCK = "time__of_the_caller"


def prepare(documents: list[Any], top: Any) -> None:
    """Rewrite each model of the documents that can be a submodel of `top`."""
    models = [*filter(None, (document.getModel() for document in documents))]
    for comp in filter(None, (document.getPlugin("comp") for document in documents)):
        models += comp.getListOfModelDefinitions()
    elements = [element for model in models for element in model.getListOfAllElements()]
    parts = (e for e in elements if isinstance(e, libsbml.Submodel | libsbml.ReplacedElement))
    if any(map(_is_scaled, parts)):
        _use_own_time([e for e in elements if hasattr(e, "isSetMath") and e.isSetMath()])
    targets = {e.getMetaIdRef() for e in elements if isinstance(e, libsbml.SBaseRef)} - {""}
    for model in models:
        if model == top:
            continue
        for species in model.getListOfSpecies():
            if model.isSetConversionFactor() and not species.isSetConversionFactor():
                species.setConversionFactor(model.getConversionFactor())
        for reaction in model.getListOfReactions():
            _mark_locals(reaction.getKineticLaw(), targets)


def _is_scaled(part: Any) -> bool:
    if isinstance(part, libsbml.Submodel):
        return bool(part.getTimeConversionFactor() or part.getExtentConversionFactor())
    return bool(part.getConversionFactor())


def _mark_locals(law: Any, targets: set[str]) -> None:
    """Give a suffix to the local parameters, apart from those that may be deleted or replaced."""
    for parameter in law.getListOfLocalParameters() if law and law.isSetMath() else ():
        if parameter.getMetaId() not in targets:
            law.getMath().renameSIdRefs(name := parameter.getId(), name + LOCAL_SUFFIX)
            parameter.setId(name + LOCAL_SUFFIX)


def _use_own_time(elements: list[Any]) -> None:
    """Write rateOf(x) as rateOf(x)/rateOf(time), which is the same in any unit of time.

    Each function gets the time as a last argument, since flattening does convert it in a call.
    """
    for element in elements:
        root = element.getMath()
        is_function = root.getType() == libsbml.AST_LAMBDA
        clock = _node(libsbml.AST_NAME if is_function else libsbml.AST_NAME_TIME, _CLOCK)
        for node in reversed([*math_nodes(root)]):
            _measure_by(clock, node, is_function)
        if is_function and root.getNumChildren():
            clock.setBvar()
            root.insertChild(root.getNumChildren() - 1, clock.deepCopy())


def _measure_by(clock: Any, node: Any, is_in_function: bool) -> None:
    """Change a call, rateOf, time or delay in place, so that it uses this clock."""
    kind = node.getType()
    if kind == libsbml.AST_FUNCTION:
        node.addChild(clock.deepCopy())
    elif kind == libsbml.AST_FUNCTION_RATE_OF:
        node.swapChildren(rate := _node(libsbml.AST_FUNCTION, RATE_OF))
        node.setType(libsbml.AST_DIVIDE)
        node.swapChildren(_node(libsbml.AST_DIVIDE, "", rate, _speed(clock)))
    elif is_in_function and kind == libsbml.AST_NAME_TIME:
        node.setType(libsbml.AST_NAME)
        node.setName(_CLOCK)
    elif is_in_function and kind == libsbml.AST_FUNCTION_DELAY and node.getNumChildren() == 2:
        length = _node(libsbml.AST_DIVIDE, "", node.getChild(1), _speed(clock))
        node.swapChildren(_node(kind, "delay", node.getChild(0), length))


def _speed(clock: Any) -> Any:
    return _node(libsbml.AST_FUNCTION, RATE_OF, clock)


def _node(kind: int, name: str, *children: Any) -> Any:
    node = libsbml.ASTNode(kind)
    if name:
        node.setName(name)
    for child in children:
        node.addChild(child.deepCopy())
    return node
