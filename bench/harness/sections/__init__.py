"""The parts of the report, each of which can be run alone."""
