"""What an analysis has to tell the user besides its figures.

The analyses say it in typed records, so that no logic has to look into a sentence. `views` has the words for each.
"""

from netrel.model.records import record


@record
class Notice:
    """The base of the warnings. Each subclass holds the facts of one kind of warning."""


@record
class Shortfall:
    """The base of the reasons why a target or a limit is not met."""
