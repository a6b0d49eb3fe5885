"""The manual's reader, found through its entry point as an installed package would be."""

from support import ROOT, as_installed, run, run_json

PACKAGE = ROOT / "docs" / "plugin" / "reader"


def test_the_manual_shows_the_package():
    assert (PACKAGE / "liepost_chains.py").read_text() in (ROOT / "docs/backends.md").read_text()


def test_every_command_can_open_its_files(tmp_path):
    env = as_installed(PACKAGE, tmp_path)
    (chain := tmp_path / "weather.chain").write_text("sun rain 1/3\nrain sun 2\n")
    _, answer = run_json("laws", chain, "--degree", "1", env=env)
    assert [law["fluxes"] for law in answer["laws"]] == [["sun + rain"]]
    chain.write_text("sun rain 1\nrain\n")
    assert "weather.chain:2: expected FROM TO RATE" in run("convert", chain, env=env).stderr
