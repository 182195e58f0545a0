"""A second decoder, written from docs/codec-format.md in integers, without symbwt's code."""
