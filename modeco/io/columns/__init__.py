"""Tables with a header and a row for each place, link, stop or item, and what their columns mean."""
