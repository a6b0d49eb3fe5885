"""The text of the model language: decoding, tokens, trees, the parser and the printers."""
