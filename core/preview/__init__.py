"""The live panel's child interpreter: applies the jobs' own methods to a map view, and draws the result."""
