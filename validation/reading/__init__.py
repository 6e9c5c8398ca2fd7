"""Life data from files and tables as people keep them.

Reading goes in four steps. A source becomes named columns of text (`layout/`). Columns get their roles from the
options, their headings and their values (`roles/`). Those that have a role are parsed (`cells/`) and put together as
units (`assembly`). Last, every column left over is asked whether it could have played a role after all
(`roles/doubts`). Headings only ever help: a file in an unknown language is refused, or read with a warning, on the
evidence of its values.
"""
