"""The command's exit statuses."""

DONE = 0
SAID_NO = 1
BAD_INPUT = 2
LIMIT_REACHED = 3
INTERRUPTED = 130
