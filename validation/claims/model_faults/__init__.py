"""What is wrong with a model that fails its own check, and what mends it.

`flaws.py` shows, in ball arithmetic, that a part cannot be right. `mending.py` seeks the small changes of a part, and
`diagnosis.py` decides which part is to blame and whether there is just one repair.
"""
