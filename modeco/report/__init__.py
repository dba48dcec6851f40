"""What people see of a run: progress, pictures, exported solutions and the page of `modeco show`."""
