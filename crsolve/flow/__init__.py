"""The compact flow formulation, on SCIP, CBC or HiGHS."""
