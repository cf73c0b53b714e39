"""What the sources publish: their formulas, tables and claims, and the ledger that judges them.

The formulas here are the subject of the book, faults included. Compute with ``kofnlib`` itself.
"""
