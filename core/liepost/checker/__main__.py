"""`python -m liepost.checker FILE` checks a certificate without its model, and prints what it says.

The exit code is 0 if the proof is right, 1 if it is not, and 2 if the file is no certificate.
"""

import json
import sys

from liepost.checker import printing, storage
from liepost.checker.arithmetic import MalformedError, RejectedError
from liepost.checker.certificate import Certificate, check


def _checked(path: str) -> Certificate:
    with open(path, "rb") as file:
        content = file.read(storage.MOST_BYTES + 1)
    with storage.allowance(len(content)):
        certificate = storage.from_json(data := json.loads(content))
        if data["version"] < 3:
            raise MalformedError("it is too old to hold its statement; use 'liepost verify'")
        check(certificate)
    return certificate


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print("usage: python -m liepost.checker FILE", file=sys.stderr)
        return 2
    sys.set_int_max_str_digits(0)
    try:
        certificate = _checked(arguments[0])
    except RejectedError as error:
        print(f"Rejected: {error}.")
        return 1
    except (OSError, ValueError, RecursionError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        print(f"error: {arguments[0]}: cannot read this as a certificate: {cause}", file=sys.stderr)
        return 2
    paragraphs = list(printing.statements(certificate)) or ["It states nothing."]
    print(*paragraphs, sep="\n\n")
    print("\nVerified: the proof is right. 'liepost verify' checks that this is what a model says.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
