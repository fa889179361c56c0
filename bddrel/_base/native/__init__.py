"""Machine code for kernels: translated from their source, compiled by LLVM, and kept on disk."""
