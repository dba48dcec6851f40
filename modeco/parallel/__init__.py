"""The parallel back ends behind `toolbox.map` (threads, processes and SCOOP), and SLURM jobs."""
