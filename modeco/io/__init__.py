"""Readers and writers that several kinds of problem share. They know nothing of problems or runs.

A table is read in steps: `text` decodes the file, `tables` splits it into cells, `columns` finds out what
they mean, and `matrices` or `graph_files` turns them into costs. Ambiguous input is refused, or read with an
input warning.
"""
