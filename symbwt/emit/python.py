"""Keeps ``from symbwt.emit.python import print_module`` working."""

from symbwt.export.printers.python import print_module as print_module
