"""Judging anyone's numbers and statements. Nothing here knows a particular source."""
