"""Quality indicators, statistical tests, plots and reports for fronts."""
