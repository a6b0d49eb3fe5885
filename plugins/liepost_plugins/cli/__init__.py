"""The command line. This file imports nothing, since it runs before `main` catches Ctrl-C."""
