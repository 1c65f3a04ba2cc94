"""Compiled routines on bare arrays. Private.

Kernels are generic, so they compile once per installation and a new model compiles nothing.
They return a status and never explain it; the layers above do.
"""
