"""Engineering questions: time, signatures, further importance measures and uncertainty."""
