"""A tenant's terms and refused words, which all posted text must pass."""
