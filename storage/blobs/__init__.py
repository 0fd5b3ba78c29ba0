"""Files that are kept outside the database, and the list of them inside it."""
