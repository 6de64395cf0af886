"""From the bytes of a file to rectangles of text."""
