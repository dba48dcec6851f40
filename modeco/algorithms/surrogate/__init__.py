"""Surrogate-assisted search, which rates many moves with a model and evaluates the best.

`algorithm` fills the toolbox's slots. A generation then passes through these modules:

| Slot | Module | What it does | With |
| --- | --- | --- | --- |
| `divide`, `pair` | `planning` | gives each trial a target, weights and a kind of move | `trial_plan` |
| `vary` | `screening` | makes candidates for each trial, and keeps the best | `repair`, `scoring` |
| `select` | `annealing` | moves the annealing trajectories | |
| `learn` | `learning` | updates the memory | `models`, `constraints`, `move_counts` |

The problem's `Neighbourhood` supplies the moves and the models' terms. `parameters` has the tuning constants.
"""
