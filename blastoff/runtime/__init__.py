"""Workers, MPI ranks, SLURM, checkpoints and progress."""
