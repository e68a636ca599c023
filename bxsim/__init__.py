"""A simulator of the Nasdaq BX Options exchange: `exchange`, `clients`, `protocol` and `pytest_plugin`.

In a checkout the three packages are symbolic links to the folders at its top.
"""
