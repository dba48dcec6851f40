"""The same as `modeco reproduce`. As a script, it can also run under `python -m scoop`."""

from modeco.cli import reproduce_script

if __name__ == "__main__":
    reproduce_script()
