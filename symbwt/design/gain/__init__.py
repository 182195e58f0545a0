"""The bank of largest coding gain: a search, and the proofs that short filters allow."""
