"""What the user wrote, and its expansion into a formula."""
