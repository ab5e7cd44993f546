"""The desk's words. Each is written in English and Polish side by side, so none can exist in one language alone.

A code with no name here is shown as it is. What users typed is never translated.
"""
