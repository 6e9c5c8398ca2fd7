"""The smallest change that makes a refuted formula hold.

Each part of the formula, and of the definitions that it uses, is a `site`. `slips` lists what may have gone wrong at
each, and `borrowing` the factors and terms of the model that may have been lost. `screening` computes all the edited
formulas at once, in floats, at a few `witnesses` where the right value is known: first with one edit, then with two.
`search` takes the simplest that survive, drops those that match vacuously (`earning`), tidies the rest, and judges each
as a new claim on fresh trials. Only one that then holds is offered, so the screen needs to be quick and not rigorous.
"""
