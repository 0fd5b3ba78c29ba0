"""From the bytes of a file to a history.

Every import starts a process that loads this, so it imports no operations and no services.
"""
