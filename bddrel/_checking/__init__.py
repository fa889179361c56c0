"""Checking one method against another, and showing the working."""
