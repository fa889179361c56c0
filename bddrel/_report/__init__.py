"""Reports: results are gathered as plain data, and then written as text, JSON or HTML."""
