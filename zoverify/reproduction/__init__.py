"""What it takes to rerun a table or a figure, and the record that a run leaves."""
