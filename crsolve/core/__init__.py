"""What every method works on: the problem, the run, its clock, and the tools of kernels."""
