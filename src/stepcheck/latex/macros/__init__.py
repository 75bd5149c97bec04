"""TeX macros: how they are defined and expanded, and those of common packages."""
