"""LaTeX, as it is pasted from a manuscript, read into the same whitelisted tree as the plain syntax.

`scanning` drops what is only layout, and `grouping` matches the brackets. `framing` cuts off what follows the formula,
and `titles` and `steps` say which earlier members of an equation may be dropped. Each of these lists the forms that it
accepts, and any other is refused.

`grammar` reads the rest, with `symbols`, `functions` and `big_operators`. Print leaves out the multiplication signs, so
the declared names decide what is a product, and some notation still has two readings. Wherever it might, the grammar
asks `Context.choose`. `readings` then reads the formula again for each other answer, and refuses it if two differ.
"""
