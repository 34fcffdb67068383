"""A module a layout. Each has `gather`, which fills a harvest and says whether it knew the header row."""
