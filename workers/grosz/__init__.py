"""Grosz: a billing worker fleet for Polish electricity and gas retailers."""
