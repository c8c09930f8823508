"""What several models are built from. No model imports another; they meet here."""
