"""What a page is: a view, its controls, blocks, asking and answering. It knows no economics."""
