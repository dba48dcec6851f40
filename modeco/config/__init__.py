"""From the options that a user gives to the settings of a run."""
