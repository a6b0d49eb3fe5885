"""The model language: its trees, its parser, and its printers."""
