#!/bin/bash
# A run for each seed, on one CPU each, saved in runs/job-JOB_SEED:  sbatch --array=1-30 array.sbatch A.tsp B.tsp
# A large problem needs more memory:  modeco submit --cpus 1 --dry-run solve A.tsp B.tsp  shows how much.
# SBATCH_* variables in your shell override the lines below, and options given to sbatch override both.
#SBATCH --job-name=modeco
#SBATCH --array=1-10
#SBATCH --nodes=1
#SBATCH --cpus-per-task=1
#SBATCH --ntasks-per-node=1
#SBATCH --mem=2G
#SBATCH --time=01:00:00
#SBATCH --output=modeco-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@180
set -e
trap '' USR1  # until the program listens for it

# Load modules or activate the environment that has modeco here.

exec modeco job solve --seed "$SLURM_ARRAY_TASK_ID" "$@"
