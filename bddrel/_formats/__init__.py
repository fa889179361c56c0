"""Reading models from text and files, and writing them back."""
