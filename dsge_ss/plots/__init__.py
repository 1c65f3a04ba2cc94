"""Labelled tables to figures. Private; import a module of this package only when it is used."""
