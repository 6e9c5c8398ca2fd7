"""What the text of a cell stands for: a number, a date, a duration or a code."""
