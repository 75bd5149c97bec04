"""Formulas as they look, whatever they mean.

A user's LaTeX is never copied into a report. It is parsed into a layout whose every leaf comes from
a table of known symbols, and each format is written from that layout. A formula that has no layout
is shown verbatim.
"""
