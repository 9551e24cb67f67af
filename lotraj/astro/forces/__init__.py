"""The forces beyond the central one, as compiled kernels take them."""
