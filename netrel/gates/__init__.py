"""Gate netlists: activity, error, selection, triplication and proof."""
