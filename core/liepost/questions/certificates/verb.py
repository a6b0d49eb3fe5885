"""`verify`: whether a certificate proves its claim."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from typing_extensions import Unpack

from liepost.checker import storage
from liepost.checker.arithmetic import MalformedError
from liepost.errors import InputError, Place
from liepost.framework.asking import Options, Task, ask
from liepost.framework.results.base import Result
from liepost.framework.selection import backend_name, get_backend
from liepost.framework.storage import load_json, read_json
from liepost.language.decoding import decode
from liepost.questions.certificates.readings import judge
from liepost.questions.certificates.result import Verified
from liepost.runtime.files import read_bytes
from liepost.statements.plain import PLAIN
from liepost.translate.system import System


def _content(certificate: Any) -> tuple[str, str | None]:
    """Return the certificate's text, and its file if it came from one."""
    if isinstance(certificate, Result):
        certificate = getattr(certificate, "certificate", None)
        if certificate is None:
            raise InputError("this result holds no certificate")
    if isinstance(certificate, Mapping):
        return json.dumps(dict(certificate), default=repr), None
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return certificate, None
    return decode(read_bytes(certificate), str(certificate)), str(certificate)


def verify(
    system: System, certificate: Any, *, generic: bool = False, **options: Unpack[Options]
) -> Verified:
    """Tell whether a certificate proves its claim for this model, by rational arithmetic alone.

    `system` is the model. `certificate` is a file, its text, its JSON object, or a result that has
    one. `generic` names the open initial values; it is never needed, since the certificate tells.
    For `options`, see `help(liepost)`.

    If the proof was made with `set` or `symbolic` and needs them, and you give neither, they are
    taken from the certificate. The result names them in `options`.

    The status is `proved` only if the model translates to the certificate's statement, and each
    step of its proof is an exact identity. Otherwise it is `refuted`, and `reason` says which
    fails. A file that is no certificate at all raises `InputError`.

    >>> import liepost as lp
    >>> proof = lp.safety(lp.parse("x' = -x\\nx(0) = 1\\nunsafe x <= 0"))
    >>> lp.verify(lp.parse("x' = -x\\nx(0) = 1\\nunsafe x <= 0"), proof).status
    'proved'
    >>> lp.verify(lp.parse("x' = -1\\nx(0) = 1\\nunsafe x <= 0"), proof).status
    'refuted'
    """
    choice = options.get("backend")
    options["backend"] = PLAIN._replace(name=backend_name(choice))

    def work(task: Task) -> Verified:
        text, source = _content(certificate)
        data = read_json(text, source or "certificate")
        try:
            with storage.allowance(len(text)):
                proof = storage.from_json(data)
                proof = replace(proof, generic=proof.generic or generic)
                return judge(
                    task.system, proof, data["version"], cache(partial(get_backend, choice))
                )
        except MalformedError as error:
            cause = f"this is no valid certificate: {error}"
        if source:
            raise InputError(cause, Place(source))
        return Verified(status="refuted", reason=cause)

    return ask(Verified, work, system, options)


def verify_named_entry(
    system_of: Callable[[str | None], System], certificate: Any, **options: Any
) -> Verified:
    """Verify a certificate against the entry of an archive that it names."""
    stored = load_json(certificate)
    entry = stored.get("entry") if isinstance(stored, dict) else None
    result = verify(system_of(entry if isinstance(entry, str) else None), certificate, **options)
    return replace(result, options=f"--entry {entry} {result.options or ''}".strip())
