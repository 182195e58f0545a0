"""Tables of numbers in text, as spreadsheets, instruments and people write them.

The data are the long regular run of rows, and all else is metadata. `table` takes the steps:
`detection` finds the dialect of the run, `schema` its usual row, `start` its first, and `header`
its columns; `runs` reads it with the two parsers; and `preamble` doubts what stood above it.
"""
