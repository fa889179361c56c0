"""The JSON format of bddrel itself, which loses nothing."""

FORMAT, VERSION = "bddrel", 2
