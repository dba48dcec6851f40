#!/bin/bash
# One run on all CPUs of one node:  sbatch one-node.sbatch A.tsp B.tsp --out out
# --mem=0 asks for all of a node's memory.
# SBATCH_* variables in your shell override the lines below, and options given to sbatch override both.
#SBATCH --job-name=modeco
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --ntasks-per-node=1
#SBATCH --mem=0
#SBATCH --time=01:00:00
#SBATCH --output=modeco-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@180
set -e
trap '' USR1  # until the program listens for it

# Load modules or activate the environment that has modeco here.

exec modeco job solve "$@"
