from liepost.testing import CHECKS, check_backend


def test_the_backend_conforms():
    assert check_backend("fraction-free") == list(CHECKS)
