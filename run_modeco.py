"""`modeco solve` as a script, which is what SCOOP launches: python -m scoop run_modeco.py INPUT..."""

from modeco.cli import solve_script

if __name__ == "__main__":
    solve_script()
