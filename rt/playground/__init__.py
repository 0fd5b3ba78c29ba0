"""The pages and scripts of the playground. rt/http/routes/playground.py serves them."""
