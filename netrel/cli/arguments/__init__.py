"""From the words of a command line to a command's record.

`direct` reads an ordinary, correct line. Typer, for which `parameters` and `help_pages` describe the commands, takes
all other lines, and so writes all help and every usage error. `flags` holds what the two share.
"""
