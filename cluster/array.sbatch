#!/bin/bash
# A run for each seed, on one CPU each, saved in runs/job-JOB_SEED:  sbatch --array=1-30 array.sbatch A.tsp B.tsp
#SBATCH --job-name=modeco
#SBATCH --array=1-10
#SBATCH --nodes=1
#SBATCH --cpus-per-task=1
#SBATCH --ntasks-per-node=1
#SBATCH --time=01:00:00
#SBATCH --output=modeco-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@180
set -e

# Load modules or activate the environment that has modeco here.

exec modeco job solve --seed "$SLURM_ARRAY_TASK_ID" "$@"
