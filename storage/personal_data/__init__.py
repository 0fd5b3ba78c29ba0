"""SQL for export, deletion and erasure. All of it needs the owner's rights."""
