"""Socket.IO v5 over Engine.IO v4, on WebSocket and polling."""
