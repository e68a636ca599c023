"""What reads a day and changes nothing: explanations, decoding and reports."""
