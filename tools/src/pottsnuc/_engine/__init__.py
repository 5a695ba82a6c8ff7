"""The link to the compiled parts: the program, and the module that runs the kernels."""
