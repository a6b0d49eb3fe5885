"""The built-in backends. Each registers through an entry point, as a third party's would."""
