"""The exercises that every user can choose from: our data files, and the operator's corrections."""
