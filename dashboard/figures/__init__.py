"""Result in, chart out: pure functions over one theme."""
