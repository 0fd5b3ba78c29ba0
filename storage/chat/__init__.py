"""SQL for conversations and messages."""
