"""The public functions: they join files, analyses and views. Import them from `netrel`."""
