"""Label images: their connected pieces, statistics, outlines and region graph."""
