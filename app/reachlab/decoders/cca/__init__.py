"""Telling which flicker a person looks at, by canonical correlation with sines and cosines.

`standard`, `thesis` and `filter_bank` are the three methods. They differ only in their `Recipe`.
"""
