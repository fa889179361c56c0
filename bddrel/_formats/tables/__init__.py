"""The one way to read a table, as people and spreadsheets save them."""
