"""Named cases side by side, and the tornado."""
