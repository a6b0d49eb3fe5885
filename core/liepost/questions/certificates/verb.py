"""`verify`: whether a certificate proves its claim."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from typing_extensions import Unpack

from liepost.checker import storage
from liepost.errors import InputError
from liepost.framework.asking import Options, Task, ask
from liepost.framework.results.base import Result
from liepost.framework.storage import load_json, read_json
from liepost.questions.certificates.readings import judge
from liepost.questions.certificates.result import Verified
from liepost.translate.system import System


def _content(certificate: Any) -> Any:
    if isinstance(certificate, Result):
        certificate = getattr(certificate, "certificate", None)
        if certificate is None:
            raise InputError("this result holds no certificate")
    if isinstance(certificate, Mapping):
        return dict(certificate)
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return read_json(certificate, "certificate")
    return load_json(certificate)


def verify(
    system: System, certificate: Any, *, generic: bool = False, **options: Unpack[Options]
) -> Verified:
    """Tell whether a certificate proves its claim for this model, by rational arithmetic alone.

    `system` is the model. `certificate` is a file, its text, its JSON object, or the result of
    `safety`. `generic` names the open initial values; it is never needed, since the certificate
    tells. For `options`, see `help(liepost)`.

    If the proof was made with `set` or `symbolic` and needs them, and you give neither, they are
    taken from the certificate. The result names them in `options`.

    The status is `proved` only if every step is an exact identity, and every side condition and
    bound that a step uses is proved too. Otherwise it is `refuted`, and `reason` says why.

    >>> import liepost as lp
    >>> proof = lp.safety(lp.parse("x' = -x\\nx(0) = 1\\nunsafe x <= 0"))
    >>> lp.verify(lp.parse("x' = -x\\nx(0) = 1\\nunsafe x <= 0"), proof).status
    'proved'
    >>> lp.verify(lp.parse("x' = -1\\nx(0) = 1\\nunsafe x <= 0"), proof).status
    'refuted'
    """

    def work(task: Task) -> Verified:
        data = _content(certificate)
        try:
            proof = storage.from_json(data)
        except storage.MalformedError as error:
            return Verified(status="refuted", reason=f"this is no valid certificate: {error}")
        return judge(task, proof, generic, data["version"])

    return ask(Verified, work, system, options)


def verify_named_entry(
    system_of: Callable[[str | None], System], certificate: Any, **options: Any
) -> Verified:
    """Verify a certificate against the entry of an archive that it names."""
    stored = load_json(certificate)
    entry = stored.get("entry") if isinstance(stored, dict) else None
    result = verify(system_of(entry), stored, **options)
    return replace(result, options=f"--entry {entry} {result.options or ''}".strip())
