"""Submitting a SLURM job, and running inside one."""
