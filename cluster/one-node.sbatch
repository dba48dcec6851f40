#!/bin/bash
# One run on all CPUs of one node:  sbatch one-node.sbatch A.tsp B.tsp --out out
#SBATCH --job-name=modeco
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --ntasks-per-node=1
#SBATCH --time=01:00:00
#SBATCH --output=modeco-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@180
set -e

# Load modules or activate the environment that has modeco here.

exec modeco job solve "$@"
