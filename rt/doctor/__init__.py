"""`spotter doctor`: checks a deployment before its users do."""
