"""Text decoding, parsers to plain data or networkx graphs, and atomic writes."""
