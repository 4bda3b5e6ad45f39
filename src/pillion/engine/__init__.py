"""What the solvers share: the clock, compiled kernels, min-cost flow and HiGHS."""
