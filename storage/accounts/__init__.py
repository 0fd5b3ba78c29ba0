"""SQL for users, logins and mailed links."""
