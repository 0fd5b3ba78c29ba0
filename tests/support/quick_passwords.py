"""The `spotter` command with the cheapest Argon2, which is otherwise most of what a user costs."""

from argon2 import PasswordHasher

from handlers.accounts import passwords
from rt.cli import main

passwords._hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
main()
