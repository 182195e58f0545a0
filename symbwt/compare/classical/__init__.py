"""The classical coders that ``symbwt compare`` sets a design beside.

Neither these modules nor their streams are a public interface: both may change in any release.
"""
