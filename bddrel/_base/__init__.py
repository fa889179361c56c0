"""What every layer needs: errors, names, options, limits and compiled kernels."""
