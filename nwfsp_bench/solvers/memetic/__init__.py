"""The thesis's memetic algorithm (chapter 2) and its operators."""
